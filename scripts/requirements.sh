# shellcheck shell=bash
# Sourced by the other scripts: installs what a new machine lacks, and says so first.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

# The package that provides a tool, under a package manager.
package_for() {
  case "$2:$1" in
    apt-get:gp | zypper:gp | dnf:gp) echo pari-gp ;;
    *:gp) echo pari ;;
    apt-get:venv) echo python3-venv ;;
    pacman:venv | brew:venv) echo python ;;
    *:venv) echo python3 ;;
    dnf:shellcheck | zypper:shellcheck) echo ShellCheck ;;
    zypper:parallel) echo gnu_parallel ;;
    apk:qemu-x86_64) echo qemu-x86_64 ;;
    zypper:qemu-x86_64) echo qemu-linux-user ;;
    *:qemu-x86_64) echo qemu-user ;;
    *:cmp) echo diffutils ;;
    *) echo "$1" ;;
  esac
}

is_present() {
  if [[ $1 == venv ]]; then python3 -c 'import venv, ensurepip' 2>/dev/null; else command -v "$1" >/dev/null; fi
}

# Installs each named tool that is missing, or prints the command that would and stops.
require() {
  local tool manager missing=() packages=() command
  for tool; do is_present "$tool" || missing+=("$tool"); done
  ((${#missing[@]})) || return 0
  for manager in apt-get dnf pacman zypper apk brew ""; do command -v "$manager" >/dev/null && break; done
  for tool in "${missing[@]}"; do packages+=("$(package_for "$tool" "$manager")"); done
  case $manager in
    apt-get) command="apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends" ;;
    dnf | zypper) command="$manager install -y" ;;
    pacman) command="pacman -S --needed --noconfirm" ;;
    apk) command="apk add" ;;
    brew) command="brew install" ;;
    *)
      echo "Missing: ${packages[*]}. No known package manager was found, so please install that and run this again." >&2
      exit 1
      ;;
  esac
  local install=(sh -c "$command ${packages[*]}") shown="$command ${packages[*]}"
  if [[ $manager != brew && $(id -u) != 0 ]]; then
    # With no terminal there is nobody to type a password.
    if [[ -t 0 ]]; then install=(sudo "${install[@]}"); else install=(sudo -n "${install[@]}"); fi
    shown="sudo sh -c '$shown'"
  fi
  echo "Installing ${packages[*]} with: $shown" >&2
  "${install[@]}" >&2 </dev/null && return 0
  printf 'That did not work. Please run it yourself, and then this script again:\n  %s\n' "$shown" >&2
  exit 1
}

# GMP and MPFR are built from source, which needs these beside the C compiler.
require_build_tools() {
  if ! command -v cargo >/dev/null; then
    echo "Rust is missing. Install it from https://rustup.rs and run this again." >&2
    exit 1
  fi
  require m4 make cmp
  # Their build starts a shell for each of a thousand files, and is never repeated after an edit.
  if command -v dash >/dev/null; then CONFIG_SHELL=${CONFIG_SHELL:-$(command -v dash)}; fi
  export CONFIG_SHELL enable_dependency_tracking=no
}

# Builds the release binary, and sets $algs to it.
build_release() {
  require_build_tools
  algs=$target/release/algs
  local quiet=--quiet
  if [[ ! -x $algs ]]; then
    echo "Building algs. The first build takes several minutes." >&2
    quiet=
  fi
  cargo build --release --locked ${quiet:+"$quiet"} --manifest-path "$root/Cargo.toml" </dev/null
}

# Lays out the Python package in a folder, with the library that cargo left there, and makes Python look in it.
stage_module() {
  local library=$1/libalgshapes.so
  [[ -f $library ]] || library=$1/libalgshapes.dylib
  rm -rf "$1/python"
  mkdir "$1/python"
  cp -R "$root/src/python/algshapes" "$1/python/"
  cp "$library" "$1/python/algshapes/_native.abi3.so"
  export PYTHONPATH=$1/python
}

# The arguments of `cargo rustc` for that library. It leaves Python's own symbols to the process that loads it.
module_options=(--lib --features python --crate-type cdylib)
if [[ $(uname) == Darwin ]]; then module_options+=(-- -C link-arg=-undefined -C link-arg=dynamic_lookup); fi
export PYO3_BUILD_EXTENSION_MODULE=1

# Builds the release module, and makes $python able to import it.
build_module() {
  require_build_tools
  require_python numpy
  cargo rustc --release --locked --quiet --manifest-path "$root/Cargo.toml" "${module_options[@]}" </dev/null
  stage_module "$target/release"
}

# Puts Python packages in an environment of the project's own, and sets $python to its interpreter.
require_python() {
  python=$target/python/bin/python
  if [[ ! -x $python ]]; then
    require venv
    python3 -m venv "$target/python"
  fi
  local package missing=()
  for package; do
    "$python" -c "import $package" 2>/dev/null && continue
    package=${package/#PIL/pillow}
    package=${package/#cv2/opencv-python-headless}
    missing+=("${package/#skimage/scikit-image}")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]} with pip, into $target/python" >&2
  "$python" -m pip install --quiet --disable-pip-version-check "${missing[@]}" >&2
}
