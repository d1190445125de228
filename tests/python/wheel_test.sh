#!/usr/bin/env bash
# Builds the wheel, installs it in a fresh environment outside the checkout, and tests it there.
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

wheel=$("$here/../../scripts/wheel" "$folder")
python3 -m venv fresh
fresh/bin/pip install --quiet --disable-pip-version-check "$wheel" pillow pytest
fresh/bin/python -B -m pytest -q -p no:cacheprovider "$here/package_test.py"
