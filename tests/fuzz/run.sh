#!/bin/sh
# Fuzzes each parser for some seconds, starting from the reference data. Usage: run.sh TARGET_FOLDER SECONDS
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${GROUNDHUM_TEST_DATA:-$here/../../../shared/data}
mkdir -p "$1"
work=$(cd "$1" && pwd)
PATH=$work/bin:$PATH
command -v cargo-fuzz >/dev/null || cargo install --locked --debug --root "$work" cargo-fuzz

for target in recording metadata table seedlink; do
  mkdir -p "$work/corpus/$target" "$work/faults"
  case $target in
    table) seeds="$data/exchange $here/../../pipelines/example $here/../../examples/rhine" ;;
    seedlink) seeds=$here/../stored/1/seedlink.json
      printf 'SL00001A%512sSE2D\0\2\0\0\1\0\0\0\0\0\0\0\0%512s' '' '' >"$work/corpus/seedlink/packets" ;;
    *) seeds=$data/formats ;;
  esac
  find $seeds -type f | while read -r seed; do head -c 16384 "$seed" >"$work/corpus/$target/$(basename "$seed")"; done
  cargo fuzz run --fuzz-dir "$here" --target-dir "$work/build" --sanitizer none --codegen-units 16 "$target" "$work/corpus/$target" -- \
    -max_total_time="$2" -max_len=16384 -timeout=10 -rss_limit_mb=1024 -artifact_prefix="$work/faults/$target-"
done
