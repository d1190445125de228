# Writes FILE, which defines the commit that SOURCE is at. A "+" stands for changes since.
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git -C ${SOURCE} describe --always --exclude=* --abbrev=12 --dirty=+
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(NOT commit MATCHES "^[0-9a-f]+\\+?$")
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT ${FILE} CONTENT
  "namespace morphogen::cli {\nconst char* built_commit() { return \"${commit}\"; }\n}\n")
