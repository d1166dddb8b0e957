#!/bin/sh
# CadQuery's kernel links against OpenGL and X even with no screen. Install them if we may, or else name them.
python=$1
packages="libgl1 libxrender1 libxext6 libx11-6 libexpat1"

"$python" -c 'import cadquery' 2>/dev/null && exit 0
if command -v apt-get >/dev/null; then
    if [ "$(id -u)" = 0 ]; then as_root=""; else as_root="sudo -n"; fi
    echo "Installing system libraries: $packages"
    $as_root apt-get update -qq && $as_root apt-get install -y -qq --no-install-recommends $packages
fi
failure=$("$python" -c 'import cadquery' 2>&1) && exit 0
echo "CadQuery cannot be loaded: $(echo "$failure" | tail -n 1)" >&2
echo "Install the system's OpenGL and X libraries, and run make again." >&2
echo "  Debian, Ubuntu: sudo apt-get install $packages" >&2
echo "  Fedora:         sudo dnf install mesa-libGL libXrender libXext" >&2
exit 1
