# shellcheck shell=bash
# Shared by the scripts: where installs live, and how they are made exactly once.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/proviso
mkdir -p "$cache"

say() { echo "proviso: $*" >&2; }
die() { say "$*"; exit 1; }

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# digest FILE...: a fingerprint of the files' contents.
digest() { cat "$@" | sha256sum | cut -c1-16; }

# once DIR VERSION COMMAND...: runs the command unless it has completed for this version.
# The stamp is written last, so an interrupted install is made again. Callers queue on a lock.
once() {
  local stamp=$1.done version=$2
  shift 2
  [[ -f $stamp && -d ${stamp%.done} && $(<"$stamp") == "$version" ]] && return
  (
    flock 9
    [[ -f $stamp && -d ${stamp%.done} && $(<"$stamp") == "$version" ]] && exit
    rm -f "$stamp"
    "$@" 9>&- </dev/null >&2
    echo "$version" >"$stamp"
  ) 9>"${stamp%.done}.lock"
}

# need_debs PACKAGE...: installs those Debian packages that are missing.
need_debs() {
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "installing ${missing[*]}"
  (
    flock 8 # apt-get update does not wait for another apt-get
    as_root apt-get -o Acquire::Retries=3 update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -o Acquire::Retries=3 -o DPkg::Lock::Timeout=600 \
      install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
  ) 8>"$cache/apt.lock" </dev/null
}
