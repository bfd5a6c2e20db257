# From a site's recordings to a report, with f0, a velocity profile, Vs30 and the site class.
#
#   make -f site.mk DATA=folder STATIONS=file OUT=folder
#
# For several arrays of one site, give a folder that holds a folder for each, with its own station list; or list the
# folders and their station lists, separated by spaces. Without STATIONS, each folder's own stations.csv, .txt, .xlsx
# or .xml is used. Hammer shots go in a folder named shots.
# A second run redoes only what a change of files, flags, decisions or tools affects.

OUT ?= results
# The folder of the tools; empty for that of the groundhum on the PATH.
BIN ?=
# Your decisions. Empty for review.toml, if there is one.
REVIEW ?=
# Of these, those that the recordings allow are run.
METHODS ?= hv fk spac
# They are added to the flags below, and win over them.
INGEST_FLAGS ?=
WINDOW_FLAGS ?=
SPECTRA_FLAGS ?=
HVRATIO_FLAGS ?=
FKSCAN_FLAGS ?=
COHERENCY_FLAGS ?=
SHOTSCAN_FLAGS ?=
FITMODEL_FLAGS ?=
SITECLASS_FLAGS ?=
# A search space for fitmodel.
BOUNDS ?=
# A borehole log. An array's profile is compared with it, and a single station's is fitted to it.
LOG ?=
TITLE ?=

GH_FLAGS := $(addsuffix _FLAGS,INGEST WINDOW SPECTRA HVRATIO FKSCAN COHERENCY SHOTSCAN FITMODEL SITECLASS)

ifndef GH_INNER
GH_SITE_MK := $(lastword $(MAKEFILE_LIST))
unexport DATA STATIONS OUT REVIEW BOUNDS LOG TITLE
MAKEOVERRIDES :=
export METHODS EXAMPLE $(GH_FLAGS)

.PHONY: site
site: export GH_MAKEFILE := $(GH_SITE_MK)
site: export GH_DATA := $(value DATA)
site: export GH_STATIONS := $(value STATIONS)
site: export GH_OUT := $(value OUT)
site: export GH_REVIEW := $(value REVIEW)
site: export GH_BOUNDS := $(value BOUNDS)
site: export GH_LOG := $(value LOG)
site: export GH_TITLE := $(value TITLE)
site: export GH_BIN = $(BIN)
site:
	@GH_MAKE='$(MAKE)' sh "$$(dirname "$$GH_MAKEFILE")/site.sh"

else
# site.sh runs this part in OUT, twice: for methods, and then for all.
#
# Every stage is asked each time. groundhum step runs its tools only if something that they read has changed. It
# leaves out inputs that were not made, skips a stage that has none, and adds --review and --save findings.
REVIEWED = $${GH_REVIEW:+--review="$$GH_REVIEW"}
STEP = groundhum step $@ --project="$$GH_PROJECT" $(REVIEWED) --
# The flags come from the outer run, which has expanded them once already.
$(foreach flags,$(GH_FLAGS),$(eval $(flags) := $$(value $(flags))))
# ARRAYS and HAS_SHOTS, from groundhum prepare; and FOR_HV, FOR_FK, FOR_SPAC, WAVES and HAS_PROFILE, from the stage methods.
include .state/arrays.mk
-include .state/methods.mk

SPECTRA := $(ARRAYS:%=spectra-%)
READABLE := $(addsuffix .csv,hv peak fk spac-dispersion shots model summary profile fit class)
.PHONY: $(SPECTRA) methods hv traces fk spac shots model class strata forward findings report $(READABLE) all
saving = $(foreach table,$2,--save $(table)=$1$(table).parquet)

$(SPECTRA): spectra-%:
	@. .state/array-$*.sh && $(STEP) ingest "$$@" --save segments=segments-$*.parquet $(INGEST_FLAGS) \
	  \| window --save rejected=rejected-$*.csv $(WINDOW_FLAGS) \
	  \| spectra -o $@.parquet --save rms=rms-$*.parquet --save psd=psd-$*.parquet $(SPECTRA_FLAGS)

methods: $(SPECTRA)
	@$(STEP) groundhum methods $(SPECTRA:=.parquet) --methods $(METHODS) --makefile .state/methods.mk \
	  $(if $(HAS_SHOTS)$(value GH_BOUNDS)$(value GH_LOG)$(filter --bounds% --log%,$(FITMODEL_FLAGS)),--bounded)

# Where H/V is all there is, the report shows its windows and the recording too, unless those are of days.
DETAILED := $(if $(FOR_FK)$(FOR_SPAC)$(word 2,$(ARRAYS)),,$(shell find spectra-1.parquet -size -50000k 2>/dev/null))
hv:
	@$(STEP) hvratio $(FOR_HV) -o hv.parquet $(call saving,,peak peaks $(if $(DETAILED),window_curves azimuths)) $(HVRATIO_FLAGS)

traces:
	@$(if $(DETAILED),. .state/array-1.sh &&) $(STEP) ingest $(if $(DETAILED),"$$@" $(INGEST_FLAGS)) -o traces.parquet --quiet

spac:
	@$(STEP) coherency $(FOR_SPAC) --wave=$(WAVES) -o spac.parquet $(call saving,spac-,dispersion pairs apparent image) \
	  --save rejected=spac-rejected.csv --save health=spac-health.csv --save corrections=corrections.parquet $(COHERENCY_FLAGS)

# One check of the stations serves both tools.
fk: spac
	@$(STEP) fkscan $(FOR_FK) --wave=$(WAVES) -o fk.parquet $(call saving,fk-,picks response apparent image) \
	  --save rejected=fk-rejected.csv --save health=fk-health.csv \
	  $$([ ! -f corrections.parquet ] || echo --checked=corrections.parquet) $(FKSCAN_FLAGS)

shots:
	@. .state/shots.sh && $(STEP) shotscan "$$@" -o shots.parquet $(call saving,shots-,apparent image) \
	  --save rejected=shots-rejected.csv $(SHOTSCAN_FLAGS)

# fitmodel sees to it that nothing counts twice.
FITTED := hv.parquet peak.parquet fk.parquet spac-dispersion.parquet spac-pairs.parquet fk-apparent.parquet spac-apparent.parquet
FITTED += shots.parquet shots-apparent.parquet
model: hv fk spac shots
	@$(STEP) fitmodel $(if $(HAS_PROFILE)$(HAS_SHOTS),$(FITTED)) -o model.parquet $(call saving,,summary ensemble profile fit) \
	  $${GH_BOUNDS:+--bounds="$$GH_BOUNDS"} $${GH_LOG:+--$(if $(FOR_FK)$(FOR_SPAC),compare,log)="$$GH_LOG"} $(FITMODEL_FLAGS)

class: model
	@$(STEP) siteclass ensemble.parquet --emit overall -o class.parquet --save schemes=schemes.csv \
	  --save amplification=amplification.parquet $(SITECLASS_FLAGS)

strata: model
	@$(STEP) siteclass model.parquet --quiet --emit strata -o strata.csv

forward: model
	@$(STEP) fwdmodel model.parquet --quiet --wave both --modes 3 --points 200 -o modes.parquet $(call saving,,transfer)

$(READABLE): %.csv: class
	@$(STEP) frames $*.parquet -o $@

findings: traces class strata forward $(READABLE)
	@groundhum gather $(REVIEWED)

DRAWN := $(addsuffix .parquet,hv peak peaks fk fk-picks fk-response spac spac-dispersion \
    fk-apparent fk-image spac-apparent spac-image \
    model summary ensemble profile fit class amplification modes transfer $(ARRAYS:%=segments-%) $(ARRAYS:%=rms-%) \
    $(if $(DETAILED),traces psd-1 window_curves azimuths)) \
  fk-rejected.csv spac-rejected.csv $(if $(FOR_SPAC),spac,fk)-health.csv $(ARRAYS:%=rejected-%.csv)
DRAWN += shots.parquet shots-apparent.parquet shots-image.parquet shots-rejected.csv
report: findings
	@$(STEP) siteplot $(DRAWN) findings.csv $${GH_LOG:+"$$GH_LOG"} --quiet --report site --title="$$GH_TITLE" -o report.html

# An array's many stations get a line each.
show = [ ! -f $1 ] || frames $1 --format table
all: report
	@$(call show,peak.parquet) $(if $(FOR_FK)$(FOR_SPAC),| sed '/^ /d')
	@$(call show,summary.parquet); $(call show,schemes.csv)
endif
