#!/bin/sh
# Writes a small table of every kind, as Parquet, from model.csv and stations.csv. Usage: every-table.sh FOLDER
set -eu
mkdir -p "$1"
cp model.csv stations.csv "$1"
cd "$1"
saving() { for table; do echo "--save ${table##*:}=${table%%:*}.parquet"; done; }

synthnoise model.csv --stations stations.csv --duration 310 --sample-rate 40 --transients 1 -o a.mseed
ingest a.mseed --stations stations.csv -o traces.parquet $(saving segments)
ingest --geophone 4.5,0.7,1 --emit response -o instrument.parquet
window traces.parquet -o windows.parquet $(saving window-rejected:rejected)
spectra windows.parquet -o spectra.parquet $(saving psd rms)
hvratio spectra.parquet --points 60 -o curve.parquet $(saving peak peaks window_curves azimuths partial)
coherency spectra.parquet -o spac.parquet $(saving pairs health corrections dispersion rejected apparent image)
fkscan spectra.parquet --frequencies 8,900 --emit picks -o picks.parquet $(saving power response findings)
fitmodel dispersion.parquet peak.parquet --effort 0.1 -o model.parquet $(saving summary ensemble profile fit)
siteclass ensemble.parquet -o class.parquet $(saving overall probability schemes amplification strata)
valley model.csv -o modes.parquet
fwdmodel model.csv --modes 2 --rings 13 -o model-dispersion.parquet $(saving ellipticity extrema transfer diffuse model-spac:spac \
  shares hv coherency)
printf 'station,x_m,y_m,f0_hz,drilled_m\nA,0,0,1,95\nB,300,20,2,40\nC,150,250,4,13\nD,140,90,1.5,\n' |
  thickness --calibrate -o thickness.parquet $(saving law)
sitemap thickness.parquet --cell 20 --section 0,0,300,20 -o grid.parquet $(saving section points contours validation)
groundhum plan . plan -o sites.parquet
rm -r model.csv stations.csv a.mseed plan
