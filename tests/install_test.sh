#!/usr/bin/env bash
# Installs a build outside the checkout, directly and through a .deb, and uses each as a user would.
# Usage: install_test.sh SOURCE BUILD
set -euo pipefail
source=$1 build=$2
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
cp "$source/docs/sample.png" .
unset LD_LIBRARY_PATH

cmake --install "$build" --prefix direct >/dev/null
cpack --config "$build/CPackConfig.cmake" -B . >/dev/null
dpkg-deb --extract morphogen_*.deb unpacked
depends=$(dpkg-deb --field morphogen_*.deb Depends)
[[ $depends == *libtiff* && $depends != *cufft* && $depends != *cuda* ]]

# An empty entry in a search path stands for the current folder.
[[ $(readelf -d "$build"/*.so "$build/morphogen" | grep -E 'R(UN)?PATH' || true) != *@(::|\[:|:\])* ]]

"$build/morphogen" halftone sample.png -o expected.png --preset engraving --size 1200x
for prefix in "$folder/direct" "$folder/unpacked/usr"; do
  [[ $(ldd "$prefix/bin/morphogen") != *libcu* ]]
  [[ -z $(find "$prefix" -name '*emulat*') ]]
  [[ ! -e $build/libmorphogen_cuda.so || -n $(find "$prefix/lib" -name libmorphogen_cuda.so) ]]
  "$prefix/bin/morphogen" halftone sample.png -o again.png --config expected.png
  cmp again.png expected.png
  convert sample.png sample.psd
  [[ -z $("$prefix/bin/morphogen" halftone sample.psd -o again.png 2>&1 | grep -vE 'wrote|%, .* left$') ]]
  [[ $(groff -man -Tascii -P-cbou -ww "$prefix/share/man/man1/morphogen.1" 2>&1) == *--anisotropy* ]]

  source "$prefix/share/bash-completion/completions/morphogen"
  COMP_WORDS=(morphogen halftone --aniso) COMP_CWORD=2
  _morphogen morphogen --aniso halftone
  [[ ${COMPREPLY[*]} == --anisotropy ]]
done

cmake -S "$prefix/share/doc/morphogen/docs/example" -B example -G Ninja -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build example >/dev/null
[[ $(example/example sample.png library.png) == "The ramp is 50% white." ]]
cmp library.png expected.png
[[ $(example/example missing.png library.png 2>&1 || true) == missing.png:* ]]
