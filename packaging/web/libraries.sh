# Builds the engine's libraries as WebAssembly, from Debian's sources, into $prefix. scripts/web reads it.
# shellcheck shell=bash disable=SC2154,SC2086

source_packages=(zlib libpng1.6 libjpeg-turbo tiff giflib lcms2 libisal onetbb highway freetype harfbuzz fribidi raqm)

# With lists of its own, so that the system's need no line for sources.
fetch_sources() {
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD/lists" -o APT::Sandbox::User=root)
  mkdir -p lists/partial
  # shellcheck disable=SC2016
  apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Origin: Debian' | sort -u >sources.list
  "${apt[@]}" update
  "${apt[@]}" source "${source_packages[@]}"
}

# describe NAME PACKAGE TARGET VERSION: tells pkg-config of libNAME.a, and CMake of it if it is there.
describe() {
  local library=$prefix/lib/lib$1.a
  printf 'Name: %s\nDescription: -\nVersion: %s\nLibs: %s\nCflags: -I%s\n' "$1" "$4" "$library" "$prefix/include" \
    >"$prefix/lib/pkgconfig/$2.pc"
  [[ -e $library ]] || library=
  mkdir -p "$prefix/lib/cmake/$2"
  echo "set(PACKAGE_VERSION $4)
set(PACKAGE_VERSION_COMPATIBLE TRUE)" >"$prefix/lib/cmake/$2/$2ConfigVersion.cmake"
  echo "if(NOT TARGET $3)
  add_library($3 INTERFACE IMPORTED)
  target_include_directories($3 INTERFACE \"$prefix/include\")
  target_link_libraries($3 INTERFACE $library)
endif()" >"$prefix/lib/cmake/$2/$2Config.cmake"
}

version_here() {
  dpkg-parsechangelog -S Version | grep -oP '^(\d+:)?\K[\d.]*\d'
}

# archive NAME FLAGS FILE...: for a library whose own build does not know WebAssembly.
archive() {
  local name=$1 own=$2
  shift 2
  printf '%s\n' "$@" | xargs -P "$(nproc)" -I{} emcc -c -w -O2 -DNDEBUG $flags -I"$prefix/include" $own {} -o {}.o
  emar rcs "$prefix/lib/lib$name.a" "${@/%/.o}"
}

by_cmake() {
  emcmake cmake -B wasm -G Ninja -DCMAKE_BUILD_TYPE=Release -DBUILD_SHARED_LIBS=OFF -DCMAKE_C_FLAGS="$flags" \
    -DCMAKE_C_FLAGS_RELEASE='-O2 -DNDEBUG' -DCMAKE_FIND_ROOT_PATH="$prefix" -DCMAKE_INSTALL_PREFIX="$prefix" \
    -DCMAKE_INSTALL_LIBDIR=lib "$@"
}

build_zlib() {
  cp zlib.h zconf.h "$prefix/include"
  archive z -DHAVE_UNISTD_H ./*.c
}

build_libpng1.6() {
  cp scripts/pnglibconf.h.prebuilt pnglibconf.h
  cp png.h pngconf.h pnglibconf.h "$prefix/include"
  rm -f pngtest.c
  archive png "" png*.c
}

build_libjpeg-turbo() {
  by_cmake -DWITH_SIMD=OFF -DWITH_TURBOJPEG=OFF -DENABLE_SHARED=OFF
  ninja -C wasm jpeg-static
  cp wasm/libjpeg.a "$prefix/lib"
  find . wasm -maxdepth 2 -regex '.*/j\(peglib\|error\|morecfg\|config\)\.h' -exec cp {} "$prefix/include" \;
}

build_tiff() {
  by_cmake -D{tiff-{tools,tests,contrib,docs},cxx,libdeflate,jbig,lerc,lzma,zstd,webp}=OFF
  ninja -C wasm tiff
  cp wasm/libtiff/libtiff.a "$prefix/lib"
  find libtiff wasm/libtiff -maxdepth 1 -regex '.*/tiff\(\|io\|vers\|conf\)\.h' -exec cp {} "$prefix/include" \;
}

build_giflib() {
  cp gif_lib.h "$prefix/include"
  archive gif "" {d,e}gif_lib.c gif{alloc,_err,_hash}.c openbsd-reallocarray.c
}

build_lcms2() {
  cp include/*.h "$prefix/include"
  archive lcms2 "" src/*.c
  describe lcms2 lcms2 lcms2::lcms2 "$(version_here)"
}

build_libisal() {
  mkdir -p "$prefix/include/isa-l"
  cp include/*.h "$prefix/include/isa-l"
  # Its portable code declares some functions otherwise than it defines them, which WebAssembly does not
  # forgive.
  sed -i 's/uint32_t length)$/uint64_t length)/' igzip/adler32_base.c
  sed -i -E 's/^(void set_long_icf_fg(_base)?\(uint8_t \* next_in,) uint8_t \* end_in,/\1 uint64_t end_in, uint64_t size,/
    s/, struct level_buf \*level_buf\)/)/; s/end_in, match_lookup, level_buf/end_in, size, match_lookup/
    s/^void gen_icf_map/uint64_t gen_icf_map/; s/^\tgen_icf_map_h1_base/\treturn gen_icf_map_h1_base/' igzip/igzip_base_aliases.c
  archive isal "-Iinclude -Iigzip" crc/crc{,64}_base.c crc/crc_base_aliases.c \
    igzip/{igzip,igzip_base,igzip_icf_base,igzip_icf_body,igzip_inflate,igzip_base_aliases}.c \
    igzip/{hufftables_c,adler32_base,flatten_ll,encode_df,huff_codes,proc_heap_base}.c
  describe isal libisal isal::isal "$(version_here)"
}

build_onetbb() {
  cp -r include/* "$prefix/include"
  archive tbb "-D__TBB_BUILD -D__TBB_DYNAMIC_LOAD_ENABLED=0 -D__TBB_WEAK_SYMBOLS_PRESENT=0
    -D__TBB_RESUMABLE_TASKS_USE_THREADS=1 -D__TBB_SOURCE_DIRECTLY_INCLUDED=1" src/tbb/*.cpp
  describe tbb TBB TBB::tbb "$(version_here)"
}

build_highway() {
  cp -r hwy "$prefix/include"
  archive hwy "" hwy/{aligned_allocator,per_target,print,targets}.cc $(find hwy -maxdepth 1 -name abort.cc)
  describe hwy libhwy hwy::hwy "$(version_here)"
}

build_freetype() {
  by_cmake -DFT_DISABLE_{BZIP2,PNG,HARFBUZZ,BROTLI}=ON
  ninja -C wasm install
  cp -r "$prefix"/include/freetype2/* "$prefix/include"
}

build_harfbuzz() {
  cp src/hb*.h "$prefix/include"
  archive harfbuzz "-Os -DHAVE_FREETYPE -DHAVE_PTHREAD -DHB_NO_BUFFER_SERIALIZE -DHB_NO_PRAGMA_GCC_DIAGNOSTIC_ERROR" src/harfbuzz.cc
}

build_fribidi() {
  cp lib/fribidi*.h /usr/include/fribidi/fribidi-config.h "$prefix/include"
  archive fribidi "-DHAVE_STDLIB_H -DHAVE_STRING_H -DHAVE_STRINGIZE -Ilib" lib/*.c
}

build_raqm() {
  cp src/raqm.h /usr/include/raqm-version.h "$prefix/include"
  archive raqm "-DHAVE_HB_BUFFER_SET_INVISIBLE_GLYPH -DHAVE_HB_FT_FONT_CREATE_REFERENCED
    -DHAVE_HB_FT_FONT_SET_LOAD_FLAGS -DHAVE_DECL_HB_BUFFER_FLAG_REMOVE_DEFAULT_IGNORABLES" src/raqm.c
}

build_libraries() {
  mkdir -p "$prefix"/{include,lib/pkgconfig} "$web/sources"
  cd "$web/sources"
  [[ -e fetched ]] || { quietly fetch_sources && touch fetched; }
  local package
  for package in "${source_packages[@]}"; do
    [[ -e $prefix/$package.built ]] && continue
    echo "Building $package as WebAssembly" >&2
    # In a shell of its own, which stops at the first failure.
    (cd "$package"-*/ && export prefix flags && quietly bash -euc "$(declare -f); build_$package")
    touch "$prefix/$package.built"
  done
  # These are only headers.
  cp -r /usr/include/{toml++,nlohmann,CLI,flatbuffers} "$prefix/include"
  describe toml tomlplusplus tomlplusplus::tomlplusplus 3
  describe json nlohmann_json nlohmann_json::nlohmann_json 3
  describe cli CLI11 CLI11::CLI11 2
}

# The licences of all that the engine holds, each under its owner's name.
write_licences() {
  local package
  section() { printf '\n==== %s ====\n\n' "$1" && cat "${@:2}"; }
  for package in "${source_packages[@]}"; do section "$package" "$web/sources/$package"-*/debian/copyright; done
  for package in libtomlplusplus-dev nlohmann-json3-dev libflatbuffers-dev fonts-dejavu-core; do
    section "$package" "/usr/share/doc/$package/copyright"
  done
  section "Emscripten and musl" "$web"/emscripten/lib/emscripten-*/{LICENSE,system/lib/libc/musl/COPYRIGHT}
  section "MediaPipe's networks" "$build/networks/LICENSE"
  for package in Apache-2.0 LGPL-2.1; do section "$package" "/usr/share/common-licenses/$package"; done
}
