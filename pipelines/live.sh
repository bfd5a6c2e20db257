# The run of live.mk.
GH_PIPELINE=live
. "$(dirname "$GH_MAKEFILE")/common.sh"

find_tools
if [ -z "$GH_DATA" ] && [ -n "$EXAMPLE" ]; then
  GH_DATA=$EXAMPLE/source
  mkdir -p "$GH_DATA" && example_if_empty
fi
[ -n "$GH_DATA" ] || fail 'name the stream, as in: make live SOURCE=seedlink://HOST:PORT'
make_out
mkdir -p "$GH_OUT/.state/findings" || exit
stations=$(station_list "$GH_DATA" "$GH_STATIONS")
set -- "$GH_DATA" --archive "$GH_OUT/archive" ${stations:+--stations "$stations"}
case $GH_DATA in
  seedlink://*) set -- "$@" --state "$GH_OUT/.state/seedlink.json" ;;
  -) WINDOW_FLAGS="--max-wait 120 $WINDOW_FLAGS" ;;
  *) set -- "$@" --replay "$SPEED" ;;
esac

pipes=$(mktemp -d) && mkfifo "$pipes/spectra" "$pipes/peak" "$pipes/dispersion" "$pipes/health" || exit
trap 'rm -r "$pipes"' EXIT
# Ctrl-C ends ingest, and the stages behind it drain their pipes.
trap : INT TERM
# Each tool keeps a file of its findings up to date, and siteplot joins them in findings.csv.
found=$GH_OUT/.state/findings
rm -f "$found"/*.csv "$GH_OUT/findings.csv"
saving() { printf -- '--save findings="$found/%s.csv"' "$1"; }
every="--every $EVERY $CUMULATIVE"
case "${stations:+$METHODS}" in
  *spac*) array="coherency $COHERENCY_FLAGS --emit dispersion" ;;
  *fk*) array="fkscan $FKSCAN_FLAGS" ;;
  *) array= ;;
esac
array=${array:+"$array $every --quiet $(saving array) --save dispersion=\"\$GH_OUT/dispersion.parquet\" \
  --save health=\"\$pipes/health\""}
ratio="hvratio $HVRATIO_FLAGS $every $(saving hvratio) --save curve=\"\$GH_OUT/hv.parquet\" --save peak=\"\$GH_OUT/peak.parquet\""
spectra="ingest \"\$@\" $INGEST_FLAGS $(saving ingest) | window --align clock $WINDOW_FLAGS $(saving window) |
  spectra $SPECTRA_FLAGS $(saving spectra)"
page='siteplot --follow --report live --title="$GH_TITLE" -o "$GH_OUT/live.html" --save findings="$GH_OUT/findings.csv" -'
for stage in ingest window spectra hvratio array; do page="$page --follow-findings \"\$found/$stage.csv\""; done

printf 'The page is %s/live.html. Its first curves come after ten minutes of data. Ctrl-C ends the run.\n' "$GH_OUT"
case $METHODS in
  *hv*)
    [ -z "$array" ] || eval "$array" <"$pipes/spectra" >"$pipes/dispersion" &
    eval "$spectra ${array:+--save spectra=\"\$pipes/spectra\"} | $ratio --save peak=\"\$pipes/peak\" |
      $page \"\$pipes/peak\" ${array:+\"\$pipes/dispersion\" \"\$pipes/health\"}"
    ;;
  *)
    [ -n "$array" ] || fail 'METHODS leaves nothing to do; add hv, or give STATIONS'
    eval "$spectra | $array | $page \"\$pipes/health\""
    ;;
esac
status=$?
# A stage that failed at its start has left the others waiting at a named pipe.
for pipe in "$pipes"/*; do : <>"$pipe"; done
wait
[ -z "$(ls "$found")" ] || groundhum findings "$found"/*.csv -o "$GH_OUT/findings.csv"
exit $status
