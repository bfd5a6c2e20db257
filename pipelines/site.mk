# From an array's recordings to f0, a velocity profile, Vs30 and the site class.
#
#   make -f site.mk DATA=folder STATIONS=file OUT=folder
#
# For several arrays of one site, list a folder and a station list for each, separated by spaces.
# Without STATIONS, each folder's own stations.csv, .txt or .xml is used.
# A second run redoes only what a change of files, flags or tools affects.

OUT ?= results
# The folder of the tools; empty to find them on the PATH.
BIN ?=
# Leave out hv for vertical sensors, and fk for stations on a line.
METHODS ?= hv fk spac
INGEST_FLAGS ?=
WINDOW_FLAGS ?=
SPECTRA_FLAGS ?=
HVRATIO_FLAGS ?=
FKSCAN_FLAGS ?= --wave both
COHERENCY_FLAGS ?= --wave both
FITMODEL_FLAGS ?=
# A search space for fitmodel.
BOUNDS ?=

ifndef GH_ARRAYS
# The outer run takes the user's paths. They may hold any character, so they travel only in the
# environment, and the inner run works in OUT with names of its own.
export GH_MAKEFILE := $(lastword $(MAKEFILE_LIST))
unexport DATA STATIONS OUT BOUNDS
MAKEOVERRIDES :=
export METHODS INGEST_FLAGS WINDOW_FLAGS SPECTRA_FLAGS HVRATIO_FLAGS FKSCAN_FLAGS COHERENCY_FLAGS FITMODEL_FLAGS

.PHONY: site
site: export GH_DATA := $(value DATA)
site: export GH_STATIONS := $(value STATIONS)
site: export GH_OUT := $(value OUT)
site: export GH_BOUNDS := $(value BOUNDS)
site: export GH_BIN = $(BIN)
site:
	@. "$$(dirname "$$GH_MAKEFILE")/site-inputs.sh" && $(MAKE) --no-print-directory -C "$$GH_OUT" -f "$$GH_MAKEFILE"

else
SPECTRA := $(GH_ARRAYS:%=spectra-%.parquet)
CURVES_hv := hv.parquet
CURVES_fk := fk.parquet
CURVES_spac := spac-dispersion.parquet
CURVES := $(foreach method,$(METHODS),$(CURVES_$(method)))
SHOWN := $(if $(filter hv,$(METHODS)),peak) model summary profile fit class
READABLE := $(CURVES:.parquet=.csv) $(SHOWN:=.csv)
# What a stage that fails must not leave behind from an earlier run.
FROM_CURVES := $(foreach table,model summary ensemble profile fit class,$(table).parquet $(table).csv)

.DELETE_ON_ERROR:
.PHONY: all
all: $(SPECTRA) $(CURVES) $(SHOWN:=.parquet) ensemble.parquet $(READABLE)
	@$(if $(filter hv,$(METHODS)),frames peak.parquet --format table | grep -v '^ ')
	@frames summary.parquet --format table
	@frames class.csv --format table
	@printf 'The results are in %s\n' "$$GH_OUT"

# A tool that fails writes no end marker, so the last of the pipe fails too.
spectra-%.parquet: .state/array-%
	@rm -f $@ rejected-$*.csv $(CURVES) $(SHOWN:=.parquet) $(READABLE) $(FROM_CURVES)
	ingest "$$GH_DATA_$*" $${GH_STATIONS_$*:+--stations "$$GH_STATIONS_$*"} $(INGEST_FLAGS) \
	  | window $(WINDOW_FLAGS) --save rejected=rejected-$*.csv | spectra $(SPECTRA_FLAGS) -o $@

# A pattern with several targets tells any version of make that one command writes them all.
hv%parquet peak%parquet peaks%parquet: $(SPECTRA) .state/hvratio
	@rm -f hv.* peak.* peaks.* $(FROM_CURVES)
	hvratio $(SPECTRA) $(HVRATIO_FLAGS) -o hv.parquet --save peak=peak.parquet --save peaks=peaks.parquet

fk.parquet: $(SPECTRA) .state/fkscan
	@rm -f fk.* fk-* $(FROM_CURVES)
	fkscan $(SPECTRA) $(FKSCAN_FLAGS) -o $@ --save rejected=fk-rejected.csv --save picks=fk-picks.parquet

spac%parquet spac-dispersion%parquet: $(SPECTRA) .state/coherency
	@rm -f spac.* spac-* $(FROM_CURVES)
	coherency $(SPECTRA) $(COHERENCY_FLAGS) -o spac.parquet --save dispersion=spac-dispersion.parquet \
	  --save rejected=spac-rejected.csv --save health=spac-health.csv

model%parquet summary%parquet ensemble%parquet profile%parquet fit%parquet: $(CURVES) .state/fitmodel
	@rm -f $(FROM_CURVES)
	fitmodel $(CURVES) $${GH_BOUNDS:+--bounds "$$GH_BOUNDS"} $(FITMODEL_FLAGS) -o model.parquet \
	  $(foreach table,summary ensemble profile fit,--save $(table)=$(table).parquet)

class.parquet: ensemble.parquet
	siteclass $< --emit overall -o $@

%.csv: %.parquet
	@frames $< -o $@
endif
