#!/bin/sh
# The regional study of Ibs-von Seht and Wohlenberg (1999), from the table that they printed.
# Usage: run.sh TOOLS_FOLDER OUT_FOLDER
set -eu
sites=$(cd "$(dirname "$0")" && pwd)/sites.csv
PATH=$(cd "$1" && pwd):$PATH
mkdir -p "$2" && cd "$2"

thickness "$sites" --calibrate -o thickness.parquet --save law=law.csv
thickness "$sites" --quiet --gradient 162,0.278 --emit law -o gradient.csv
siteplot thickness.parquet law.csv gradient.csv --figure calibration -o calibration.svg

# The eight deep boreholes lie far to the north of the mapped area.
frames thickness.parquet --format csv | grep -v '^E[0-9]' |
  sitemap --log --crs EPSG:31466 --reach 1500 -o thickness.tif \
  --save points=points.geojson --save contours=contours.geojson \
  --save grid=grid.parquet --save points=points.parquet --save contours=contours.parquet --save validation=validation.csv \
  --section 2510700,5631400,2508100,5635900 --corridor 400 --save section=section.parquet
siteplot grid.parquet points.parquet contours.parquet validation.csv section.parquet --figure map -o map.svg
siteplot section.parquet -o section.svg

# The two kinds of peak against each other, and against the strength of the noise.
siteplot "$sites" --x f0_hz --y f_sr_hz --fit origin -o peaks.svg
siteplot "$sites" --x rms_nm_s --y f_sr_hz/f0_hz -o noise.svg

siteplot thickness.parquet law.csv gradient.csv grid.parquet points.parquet contours.parquet validation.csv section.parquet \
  --title 'Western Lower Rhine Embayment' -o report.html
printf 'The figures and report.html are in %s\n' "$2"
