# Shared by the project's scripts. Everything that they say goes to standard error.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

needed_libraries=(libpng-dev zlib1g-dev libisal-dev libjpeg-dev libtiff-dev liblcms2-dev libgif-dev
  libtomlplusplus-dev libcli11-dev libhwy-dev libtbb-dev nlohmann-json3-dev libflatbuffers-dev)
build_packages=(g++ cmake ninja-build pkgconf "${needed_libraries[@]}"
  libheif-dev libavif-dev libwebp-dev libopenexr-dev libjxl-dev libopenimageio-dev libcpp-httplib-dev
  libraqm-dev libfreetype-dev libfontconfig-dev librsvg2-dev fonts-dejavu-core)
test_packages=(libgtest-dev libgmock-dev libfftw3-dev libthrust-dev libboost-context-dev imagemagick
  libvips-tools libtiff-tools librsvg2-bin ffmpeg openmpi-bin parallel python3 dpkg-dev groff-base
  libheif-examples libavif-bin libjxl-tools openimageio-tools webp gifsicle libimage-exiftool-perl strace
  qpdf ghostscript poppler-utils fonts-vlgothic)
slow_test_packages=(chromium)
# From version 1.16 on, libheif's codecs are packages of their own.
if ! grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
  build_packages+=(libheif-plugin-libde265)
  test_packages+=(libheif-plugin-x265 libheif-plugin-aomenc)
fi

# missing_packages NAME...: lists those that are not installed, on a system that has Debian's.
missing_packages() {
  command -v dpkg-query >/dev/null || return 0
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) == installed* ]] ||
      echo "$package"
  done
}

install_packages() {
  local missing as_root=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  {
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}"
  } </dev/null >/dev/null
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) || {
    echo "$output" >&2
    return 1
  }
}

# configure FOLDER OPTION...
configure() {
  local folder=$1
  shift
  quietly cmake -S "$root" -B "$folder" -G Ninja -DMORPHOGEN_NEEDS_AVX2=OFF "$@"
}

# compile FOLDER TARGET...
compile() {
  local folder=$1
  shift
  ninja -C "$folder" -j "$(nproc)" "$@" </dev/null >&2
}

try_for_networks() {
  "$root/scripts/networks" 2>/dev/null ||
    echo "The networks that find people could not be fetched, and all else works; scripts/networks tries again." >&2
}

# build_program [FIRST_OPTION...]: brings build/morphogen up to date, in silence if it already is. With
# no option, it is a build for any processor. The CUDA module takes long to build, and is left out where
# no NVIDIA driver could run it.
build_program() {
  mkdir -p "$build"
  (
    flock 9
    install_packages "${build_packages[@]}"
    if [[ ! -e $build/morphogen ]]; then
      echo "Building morphogen; this takes a few minutes, once." >&2
      try_for_networks
      configure "$build" "$@"
      compile "$build" morphogen
    else
      if (($# == 0)) && grep -q NEEDS_AVX2:BOOL=ON "$build/CMakeCache.txt"; then configure "$build"; fi
      quietly ninja -C "$build" -j "$(nproc)" morphogen
    fi
    if [[ -e /dev/nvidiactl || -e /dev/dxg ]] &&
      [[ $(ninja -C "$build" -t targets all) == *morphogen_cuda:* ]]; then
      quietly ninja -C "$build" -j "$(nproc)" morphogen_cuda
    fi
  ) 9>"$build/.lock"
}

# use_python REQUIREMENTS: puts first on PATH a virtual environment that has these packages.
use_python() {
  local venv=$build/venv
  local stamp=$venv/${1//\//-}
  install_packages python3-venv
  [[ -x $venv/bin/python ]] || python3 -m venv "$venv"
  local wanted
  wanted=$(cat "$root"/*/requirements*.txt)
  if [[ ! -e $stamp || $(<"$stamp") != "$wanted" ]]; then
    echo "Installing the Python packages of $1 into build/venv" >&2
    "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$root/$1" >&2
    echo "$wanted" >"$stamp"
  fi
  export PATH=$venv/bin:$PATH PYTHONDONTWRITEBYTECODE=1
}
