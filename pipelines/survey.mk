# From a folder of single stations and array sites to tables, maps and a report.
#
#   make -j8 -f survey.mk DATA=folder STATIONS=file OUT=folder
#   make -f survey.mk slurm DATA=folder SHARD=86400 SBATCH_FLAGS='--partition=short'
#
# A folder with a station list of its own is an array site, and goes through site.mk. A station that fails is
# listed with its reason, and does not stop the others. A second run redoes only what is new.

OUT ?= results
# The folder of the tools; empty for that of the groundhum on the PATH.
BIN ?=
# Your decisions. Empty for review.toml, if there is one.
REVIEW ?=
# What names a single station: auto, code, folder or file.
BY ?= auto
# Seconds of one station for each task; empty for all of it.
SHARD ?=
# The thickness law, as in --law 96,-1.388; or a table of station and drilled_m, on which one is calibrated.
THICKNESS_FLAGS ?=
DRILLED ?=
# Those of these that have values are mapped.
MAPS ?= f0_hz thickness_m vs30_m_s depth_350_m depth_1000_m
SITEMAP_FLAGS ?=
# X1,Y1,X2,Y2
SECTION ?=
TITLE ?=
SBATCH_FLAGS ?=

GH_FLAGS := $(addsuffix _FLAGS,INGEST WINDOW SPECTRA HVRATIO FKSCAN COHERENCY SHOTSCAN FITMODEL SITECLASS)

ifndef GH_INNER
GH_SURVEY_MK := $(lastword $(MAKEFILE_LIST))
unexport DATA STATIONS OUT REVIEW DRILLED TITLE
MAKEOVERRIDES :=
export BY SHARD THICKNESS_FLAGS MAPS SITEMAP_FLAGS SECTION SBATCH_FLAGS EXAMPLE
# The settings of site.mk are passed on where they are given.
$(foreach name,METHODS $(GH_FLAGS),$(if $(filter undefined,$(origin $(name))),,$(eval export $(name))))

.PHONY: survey slurm
survey slurm: export GH_MAKEFILE := $(GH_SURVEY_MK)
survey slurm: export GH_DATA := $(value DATA)
survey slurm: export GH_STATIONS := $(value STATIONS)
survey slurm: export GH_OUT := $(value OUT)
survey slurm: export GH_REVIEW := $(value REVIEW)
survey slurm: export GH_DRILLED := $(value DRILLED)
survey slurm: export GH_TITLE := $(value TITLE)
survey slurm: export GH_BIN = $(BIN)
survey slurm:
	@GH_MAKE='$(MAKE)' sh "$$(dirname "$$GH_MAKEFILE")/survey.sh" $@

else
# survey.sh runs this part in OUT: for plan, then for maps, and then for all. site.mk says what groundhum step does.
REVIEWED = $${GH_REVIEW:+--review="$$GH_REVIEW"}
STEP = groundhum step $@ --project="$$GH_PROJECT" $(REVIEWED)
site_step = groundhum step $1 --project="$$GH_PROJECT" --review=review.toml --tell
# The flags come from the outer run, which has expanded them once already.
$(foreach flags,$(GH_FLAGS) THICKNESS_FLAGS SITEMAP_FLAGS,$(eval $(flags) := $$(value $(flags))))
# TASKS, SITES, ARRAY_SITES and PROFILED, from the plan; and TABLE and MAPPED, from the stage maps.
-include .state/plan.mk .state/arrays.mk .state/maps.mk
.PHONY: plan tasks sites thickness maps $(MAPPED:%=map-%) $(MAPPED:%=section-%) sites.csv thickness.csv findings report all

# It sorts the recordings into sites, and takes away the marks, *.done and merged, of the work that is out of date.
plan:
	@groundhum plan "$$GH_DATA" "$$GH_OUT" $${GH_STATIONS:+--stations="$$GH_STATIONS"} --by="$$BY" $${SHARD:+--shard="$$SHARD"} \
	  $(REVIEWED) -o .state/plan.parquet --save findings=.state/plan.csv --project="$$GH_PROJECT" \
	  --recipe="$$GH_MAKEFILE" --recipe="$$GH_HERE/site.mk" -- \
	  ingest $(INGEST_FLAGS) \| window $(WINDOW_FLAGS) \| spectra $(SPECTRA_FLAGS) \| hvratio $(HVRATIO_FLAGS) \
	  \| groundhum methods $(METHODS) \| fkscan $(FKSCAN_FLAGS) \| coherency $(COHERENCY_FLAGS) \
	  \| shotscan $(SHOTSCAN_FLAGS) \| fitmodel $(FITMODEL_FLAGS) \| siteclass $(SITECLASS_FLAGS) \| fwdmodel \| frames \| siteplot

tasks: $(TASKS) ; @:

ifdef GH_ONLY_LIST
%.done: ; @echo $@
else
# One shard of a single station. Its task file names the recordings.
%.done:
	@cd $(@D) && . ./$(*F).task && $(call site_step,$(*F)) --due -- ingest "$$@" -q $(INGEST_FLAGS) \
	  \| window -q --align clock $${shard:+--shard=$$shard} $(WINDOW_FLAGS) \
	  \| spectra -q $(SPECTRA_FLAGS) \
	  \| hvratio -q $(HVRATIO_FLAGS) --emit partial -o $(*F).parquet
	@touch $@

# A station that the review gives a log or bounds gets a profile too.
%/merged:
	@cd $* && $(call site_step,merged) -- hvratio $$(sed 's/$$/.parquet/' tasks) -q -o hv.parquet --save peak=peak.parquet $(HVRATIO_FLAGS)
	@cd $* && $(call site_step,model) -- fitmodel $(if $(filter $*,$(PROFILED)),hv.parquet peak.parquet) -q -o model.parquet \
	  $(foreach table,summary ensemble profile fit,--save $(table)=$(table).parquet) $(FITMODEL_FLAGS)
	@cd $* && $(call site_step,class) -- siteclass ensemble.parquet -q --emit overall -o class.parquet $(SITECLASS_FLAGS)
	@cd $* && groundhum gather --review=review.toml
	@touch $@

$(ARRAY_SITES:%=%/all.done):
	@cd $(@D) && GH_MAKE='$(MAKE)' sh "$$GH_HERE/survey-array.sh"
	@touch $@

$(ARRAY_SITES:%=%/merged):
	@touch $@
endif

sites: $(SITES)
	@$(STEP) --reads=sites -- groundhum collect .state/plan.parquet -o sites.parquet --save curve=curves.parquet

thickness: sites
	@$(STEP) -- thickness $(if $(THICKNESS_FLAGS)$(value GH_DRILLED),sites.parquet) -o thickness.parquet --save law=law.csv \
	  $${GH_DRILLED:+--drilled="$$GH_DRILLED"} $(if $(filter --law% --gradient%,$(THICKNESS_FLAGS)),,--calibrate) $(THICKNESS_FLAGS)

maps: thickness
	@$(STEP) -- groundhum maps thickness.parquet sites.parquet --values $(MAPS) --makefile .state/maps.mk

# A map that cannot be had, as of stations on a line, is a finding in the report.
MAP_TABLES := grid points contours validation
$(MAPPED:%=map-%): map-%:
	@$(STEP) --optional --reads=.state/maps.mk -- sitemap $(TABLE) --value $* -o maps/$*.tif \
	  --save points=maps/$*-points.geojson --save contours=maps/$*-contours.geojson \
	  $(foreach table,$(MAP_TABLES),--save $(table)=maps/$*-$(table).parquet) $(SITEMAP_FLAGS)

$(MAPPED:%=section-%): section-%:
	@$(STEP) --optional --reads=.state/maps.mk -- sitemap $(if $(SECTION),$(TABLE)) --value $* --quiet --section="$$SECTION" \
	  --emit section -o maps/$*-section.parquet $(SITEMAP_FLAGS)

sites.csv thickness.csv: %.csv:
	@$(STEP) -- frames $*.parquet -o $@

findings: $(MAPPED:%=map-%) $(MAPPED:%=section-%) sites.csv thickness.csv
	@groundhum gather .state/plan.csv

report: findings
	@$(STEP) -- siteplot $(TABLE) curves.parquet findings.csv law.csv \
	  $(foreach value,$(MAPPED),$(patsubst %,maps/$(value)-%.parquet,$(MAP_TABLES) section)) \
	  --quiet --report survey --title="$$GH_TITLE" -o report.html

all: report
endif
