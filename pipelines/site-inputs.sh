# Sourced by site.mk. It exports each array's paths, made absolute, and keeps a note in OUT/.state of
# what each stage depends on. A note is rewritten only when that changes, and make does the rest.

fail() { printf 'site: error: %s\n' "$1" >&2; exit 2; }

absolute() { case $1 in /* | '') printf '%s' "$1" ;; *) printf '%s/%s' "$PWD" "$1" ;; esac; }

# word LIST N: a list that names something that exists is one path, spaces and all.
word() {
  if [ -e "$1" ]; then set -- "$2" "$1"; else set -f; set -- "$2" $1; set +f; fi
  [ "$1" -ge $# ] || { shift "$1"; printf '%s' "$1"; }
}

# note NAME SETTINGS PATH...
note() {
  file=$GH_OUT/.state/$1 settings=$2
  shift 2
  listing=$(printf '%s\n' "$settings"; find -L "$@" -samefile "$GH_OUT" -prune -o -type f -exec wc -c {} \; | sort)
  [ -e "$file" ] && [ "$listing" = "$(cat "$file")" ] &&
    [ -z "$(find -L "$@" -samefile "$GH_OUT" -prune -o -type f -newer "$file" -print)" ] ||
    printf '%s\n' "$listing" >"$file"
}

[ -n "$GH_DATA" ] || fail 'name the recordings, as in: make site DATA=folder STATIONS=file OUT=folder'
for method in $METHODS; do
  case $method in hv | fk | spac) ;; *) fail "METHODS has '$method'; choose from hv, fk and spac" ;; esac
done
[ -z "$GH_BIN" ] || PATH=$(absolute "$GH_BIN"):$PATH
command -v fitmodel >/dev/null || fail 'the tools are not on the PATH; install them, or give BIN=folder'
[ -z "$GH_BOUNDS" ] || [ -f "$GH_BOUNDS" ] || fail "BOUNDS: there is no file $GH_BOUNDS"
GH_MAKEFILE=$(absolute "$GH_MAKEFILE") GH_OUT=$(absolute "$GH_OUT") GH_BOUNDS=$(absolute "$GH_BOUNDS")
mkdir -p "$GH_OUT/.state" || fail "OUT: the folder $GH_OUT cannot be made"

array=1 GH_ARRAYS=
while data=$(absolute "$(word "$GH_DATA" $array)"); [ -n "$data" ]; do
  [ -e "$data" ] || fail "DATA: there is no folder $data"
  [ ! "$data" -ef "$GH_OUT" ] || fail 'OUT is the folder of the recordings; give another'
  stations=$(absolute "$(word "$GH_STATIONS" $array)")
  [ -n "$stations" ] || [ -z "$GH_STATIONS" ] || fail 'give a station list for each folder of DATA, in the same order'
  for found in "$data/stations.csv" "$data/stations.txt" "$data/stations.xml"; do
    [ -n "$stations" ] || [ ! -f "$found" ] || stations=$found
  done
  [ -z "$stations" ] || [ -f "$stations" ] || fail "STATIONS: there is no file $stations"
  export "GH_DATA_$array=$data" "GH_STATIONS_$array=$stations"
  note "array-$array" "$INGEST_FLAGS | $WINDOW_FLAGS | $SPECTRA_FLAGS" "$data" ${stations:+"$stations"} \
    "$(command -v ingest)" "$(command -v window)" "$(command -v spectra)"
  GH_ARRAYS="$GH_ARRAYS $array" array=$((array + 1))
done
note hvratio "$GH_ARRAYS $HVRATIO_FLAGS" "$(command -v hvratio)"
note fkscan "$GH_ARRAYS $FKSCAN_FLAGS" "$(command -v fkscan)"
note coherency "$GH_ARRAYS $COHERENCY_FLAGS" "$(command -v coherency)"
note fitmodel "$METHODS $FITMODEL_FLAGS" "$(command -v fitmodel)" ${GH_BOUNDS:+"$GH_BOUNDS"}
export GH_ARRAYS GH_OUT GH_BOUNDS PATH
