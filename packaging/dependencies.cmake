# The package depends on what the program links, and not on what the CUDA module does: it must install
# and run where there is no CUDA.
set(folder ${CPACK_MORPHOGEN_BUILD}/packaging)
file(WRITE ${folder}/debian/control "")
file(GLOB modules ${CPACK_MORPHOGEN_BUILD}/libmorphogen_formats.so ${CPACK_MORPHOGEN_BUILD}/libmorphogen_http.so
  ${CPACK_MORPHOGEN_BUILD}/libmorphogen_openimageio.so
  ${CPACK_MORPHOGEN_BUILD}/libmorphogen_lettering.so ${CPACK_MORPHOGEN_BUILD}/libmorphogen_svg.so)
execute_process(COMMAND dpkg-shlibdeps -O ${CPACK_MORPHOGEN_BUILD}/morphogen ${modules}
  WORKING_DIRECTORY ${folder} OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE
  ERROR_QUIET COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "shlibs:Depends=" "" CPACK_DEBIAN_PACKAGE_DEPENDS "${found}")
