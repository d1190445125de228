# The site, and the program for Node, which checks the pins. scripts/web configures this.
set(site ${PROJECT_SOURCE_DIR}/cli/preview/web)
set(system ${PROJECT_SOURCE_DIR}/host/core/os/web)
set(optional ${PROJECT_SOURCE_DIR}/host/io/optional)

# Lettering is linked in, since nothing can be loaded later.
add_library(morphogen_lettering OBJECT ${optional}/lettering.cpp ${optional}/bundled_fonts.cpp)
target_link_libraries(morphogen_lettering PRIVATE morphogen_io)
target_include_directories(morphogen_lettering SYSTEM PRIVATE ${MORPHOGEN_LIBRARIES}/include)
set(files "SHELL:--embed-file ${MORPHOGEN_NETWORKS}@/modules/networks")
foreach(font DejaVuSans DejaVuSans-Bold DejaVuSerif-Bold)
  list(APPEND files "SHELL:--embed-file /usr/share/fonts/truetype/dejavu/${font}.ttf@/modules/fonts/${font}.ttf")
endforeach()

find_package(nlohmann_json REQUIRED)
add_executable(morphogen_web ${site}/entry.cpp $<TARGET_OBJECTS:morphogen_preview>)
target_include_directories(morphogen_web PRIVATE ${PROJECT_SOURCE_DIR}/cli)
target_link_libraries(morphogen_web PRIVATE morphogen_api nlohmann_json::nlohmann_json)
set_target_properties(morphogen_web PROPERTIES OUTPUT_NAME engine)
target_link_options(morphogen_web PRIVATE --no-entry -sENVIRONMENT=worker -sMODULARIZE -sEXPORT_NAME=startEngine
  -sEXPORTED_FUNCTIONS=_morphogen_ask,_malloc -sEXPORTED_RUNTIME_METHODS=stringToNewUTF8,HEAPU8
  "SHELL:--js-library ${site}/answer.js")
target_link_options(morphogen PRIVATE -sENVIRONMENT=node -sPROXY_TO_PTHREAD -sEXIT_RUNTIME -lnodefs.js
  "SHELL:--pre-js ${system}/node.js")
foreach(program morphogen_web morphogen)
  target_link_directories(${program} PRIVATE ${MORPHOGEN_LIBRARIES}/lib)
  target_link_libraries(${program} PRIVATE morphogen_lettering raqm harfbuzz fribidi freetype)
  target_link_options(${program} PRIVATE -O2 -sALLOW_MEMORY_GROWTH -sINITIAL_MEMORY=64MB -sMAXIMUM_MEMORY=2GB
    -sSTACK_SIZE=2MB -sDEFAULT_PTHREAD_STACK_SIZE=2MB -sFORCE_FILESYSTEM -Wno-pthreads-mem-growth -Wno-version-check ${files}
    "SHELL:--pre-js ${system}/files.js")
  set_target_properties(${program} PROPERTIES LINK_DEPENDS "${system}/files.js;${system}/node.js;${site}/answer.js")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/morphogen CONTENT [[
#!/bin/sh
exec "@CMAKE_CROSSCOMPILING_EMULATOR@" "$0.js" "$@"
]] @ONLY)
file(CHMOD ${PROJECT_BINARY_DIR}/morphogen PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)

# A static host cannot give each visit a nonce, so the script and the style are files of their own.
joined_page(page ${site}/program.js)
function(move_out tag opening name replacement)
  string(FIND "${page}" "${opening}" first)
  string(FIND "${page}" "</${tag}>" end)
  math(EXPR length "${end} - ${first}")
  string(SUBSTRING "${page}" ${first} ${length} block)
  string(REPLACE "${opening}" "" text "${block}")
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/${name} "${text}")
  string(REPLACE "${block}</${tag}>" "${replacement}" page "${page}")
  set(page "${page}" PARENT_SCOPE)
endfunction()
# Opened from a disk, a module would not even run to say why that cannot work.
move_out(script [[<script type="module" nonce="NONCE">]] page.js [[<script src="page.js"></script>]])
move_out(style [[<style nonce="NONCE">]] page.css [[<meta http-equiv="Content-Security-Policy" content="default-src 'none';
  script-src 'self'; style-src 'self'; connect-src 'self'; img-src blob: data:; base-uri 'none'; form-action 'none'">
<link rel="stylesheet" href="page.css">]])
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/index.html "${page}")

# The engine is compressed here, since not every host does that. Under a name such as .gz, some would
# have the browser unpack it unasked.
add_custom_command(TARGET morphogen_web POST_BUILD
  COMMAND gzip -9nc ${PROJECT_BINARY_DIR}/engine.wasm > ${PROJECT_BINARY_DIR}/engine.bin)
set(made index.html page.js page.css)
list(TRANSFORM made PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)
install(FILES ${made} ${PROJECT_BINARY_DIR}/engine.js ${PROJECT_BINARY_DIR}/engine.bin ${site}/worker.js
  ${site}/isolation.js ${PROJECT_SOURCE_DIR}/docs/sample.png DESTINATION .)
