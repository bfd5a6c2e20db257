//! Keeps a survey's tasks up to date, and gives each site its part of the review.
//!
//! A task is done while its mark, `NAME.done`, is there. The mark is taken away when the task's `NAME.key` changes,
//! or when one of its results has gone. `merged` does the same for the joining of a site's shards.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use groundhum_review::{Decision, Entry, Review, StationAction};
use groundhum_survey::{Site, write_if_changed};
use groundhum_waveform::{Extent, Station};

use crate::inputs::{Digests, Inputs};
use crate::results::{EDITED, names_in, remove};
use crate::review_parts::review_part;
use crate::{Pipe, Results};

/// The tools of a single station's task. An array site runs them all.
const OF_A_STATION: [&str; 4] = ["ingest", "window", "spectra", "hvratio"];
const MERGED: &str = "merged";
/// The steps of a single station that follow its tasks.
const AFTER_TASKS: [&str; 4] = [MERGED, "model", "class", "findings"];

/// The sites of a survey, under the engineer's review.
pub struct Survey<'a> {
    /// Without those that are dropped.
    pub sites: Vec<Site>,
    review: &'a Review,
}

fn names_code(name: &str, extents: &[&Extent]) -> bool {
    extents.iter().any(|extent| Station::is_named(name, &extent.network, &extent.station))
}

/// A single station goes by the site's name, whatever its recordings call it.
fn names_site(name: &str, site: &Site) -> bool {
    name == site.name
        || site.extents().iter().any(|extent| Station::is_named(name, &extent.network, &site.name))
}

/// `hvratio` numbers the places of a sensor that was moved.
fn without_place(name: &str) -> &str {
    name.rsplit_once('-').filter(|(_, number)| number.parse::<usize>().is_ok()).map_or(name, |(name, _)| name)
}

fn drops(entry: &Entry, site: &Site) -> bool {
    matches!(&entry.decision, Decision::Station { name, action: StationAction::Drop } if names_site(name, site))
        && entry.site.as_ref().is_none_or(|name| *name == site.name)
}

/// The entry as a site's own review has it, if it concerns that site.
fn for_site(entry: &Entry, site: &Site) -> Option<String> {
    let (extents, station) = (site.extents(), entry.decision.station());
    let is_whole_site = station.is_none_or(|name| names_site(name, site));
    let is_part = station.is_some_and(|name| match site.is_array() {
        true => names_code(name, &extents) || names_code(without_place(name), &extents),
        false => !is_whole_site && names_site(without_place(name), site),
    });
    let concerns_it = match &entry.decision {
        Decision::Station { .. } => is_part,
        Decision::Exclude { start, end, .. } => {
            (is_whole_site || is_part)
                && extents.iter().any(|extent| *start < extent.end && extent.start < *end)
        }
        Decision::Peak { .. } => is_whole_site || is_part,
        Decision::Data { .. } => entry.site.is_some(),
        _ => site.is_array() || entry.site.is_some(),
    };
    let omitted: &[&str] = if is_part { &["site"] } else { &["site", "station"] };
    (concerns_it && entry.site.as_ref().is_none_or(|name| *name == site.name)).then(|| entry.to_toml(omitted))
}

/// Takes a mark away if its key has changed, or if it is due anyway. Returns whether the mark is gone.
fn renew(folder: &Path, name: &str, mark: &str, key: &str, is_due: bool) -> Result<bool> {
    let (key_file, mark) = (folder.join(format!(".state/{name}.key")), folder.join(mark));
    if is_due || std::fs::read(&key_file).ok().is_none_or(|known| known != key.as_bytes()) {
        remove(&mark)?;
        write_if_changed(&key_file, key.as_bytes())?;
    }
    Ok(!mark.exists())
}

impl<'a> Survey<'a> {
    /// Drops the sites that the review drops, and warns of entries that concern none.
    pub fn new(mut sites: Vec<Site>, review: &'a Review) -> Self {
        for entry in &review.entries {
            if !sites.iter().any(|site| drops(entry, site) || for_site(entry, site).is_some()) {
                review.unmatched(entry).report();
            }
        }
        sites.retain(|site| !review.entries.iter().any(|entry| drops(entry, site)));
        Self { sites, review }
    }

    /// After the tasks have been written, marks those that are out of date as undone. `tools` has every tool with
    /// its flags, and `recipes` are the Makefiles.
    pub fn renew_tasks(&self, results: &Results, tools: &Pipe, recipes: &[PathBuf]) -> Result<()> {
        let key = |pipe: &Pipe| {
            let files = [pipe.named_files(), recipes.to_vec()].concat();
            Inputs::of(&pipe.0, &Review::default(), files, &Digests::new()).key()
        };
        let of_station =
            Pipe(tools.0.iter().filter(|call| OF_A_STATION.contains(&call.name())).cloned().collect());
        let (station_key, array_key) = (key(&of_station), key(tools));
        let (mut arrays, mut profiled, mut is_any_due) = (String::new(), String::new(), false);
        results.begin()?;
        for site in self.sites.iter().filter(|site| site.failure.is_none()) {
            let own = Results::at(results.folder.join("sites").join(site.id()));
            let review = self.write_review(site, &own.folder)?;
            let (of_tasks, of_merging) = if site.is_array() {
                arrays += &format!(" sites/{}", site.id());
                (&array_key, "")
            } else if review.constrains_profile() {
                profiled += &format!(" sites/{}", site.id());
                (&station_key, array_key.as_str())
            } else {
                (&station_key, "")
            };
            is_any_due |= Self::renew_site(site, &own, &review, of_tasks, of_merging)?;
        }
        if is_any_due {
            results.forget("sites")?;
        }
        write_if_changed(
            &results.folder.join(".state/arrays.mk"),
            format!("ARRAY_SITES :={arrays}\nPROFILED :={profiled}\n").as_bytes(),
        )
    }

    fn write_review(&self, site: &Site, folder: &Path) -> Result<Review> {
        let mut parts = vec![
            "# This site's part of the survey's review file, from which it is written. Edit that one.\n"
                .to_owned(),
        ];
        let is_named = self.review.entries.iter().any(|entry| entry.site.as_ref() == Some(&site.name));
        parts.extend((site.is_array() || is_named).then(|| self.review.report.shared_toml()));
        parts.extend(self.review.entries.iter().filter_map(|entry| for_site(entry, site)));
        let (path, text) = (folder.join("review.toml"), parts.join("\n"));
        write_if_changed(&path, text.as_bytes())?;
        Review::parse(&text, &path)
    }

    /// Returns whether the site has work to do. The last two stand for the tools and flags that its work depends on.
    fn renew_site(
        site: &Site,
        own: &Results,
        review: &Review,
        of_tasks: &str,
        of_merging: &str,
    ) -> Result<bool> {
        let folder = &own.folder;
        let read = |name: &str| {
            std::fs::read_to_string(folder.join(name))
                .with_context(|| format!("{}: {name} cannot be read", folder.display()))
        };
        let incomplete = own.set_aside_edits()?;
        let files =
            review.data().map(|(file, _)| file.to_owned()).chain(review.report.logo.clone()).collect();
        let whole = Inputs::of(&[], review, files, &Digests::new()).key()
            + &format!("{}{:?}", review.text, names_in(&folder.join(EDITED)));
        let decided = if site.is_array() { whole.clone() } else { review_part(review, "window").text };

        let (tasks, mut is_due) = (read("tasks")?, !incomplete.is_empty());
        for task in tasks.lines() {
            let key = format!("{}{of_tasks}{decided}", read(&format!("{task}.task"))?);
            let lacks_result = incomplete.iter().any(|step| site.is_array() || step == task);
            is_due |= renew(folder, task, &format!("{task}.done"), &key, lacks_result)?;
        }
        if !site.is_array() {
            // Those of another SHARD.
            let is_gone =
                |step: &String| !AFTER_TASKS.contains(&&**step) && !tasks.lines().any(|task| task == step);
            for step in own.steps().into_iter().filter(is_gone) {
                remove(&folder.join(format!("{step}.done")))?;
                own.forget(&step)?;
            }
        }
        // An earlier pipeline's, which `groundhum collect` would take for this one's.
        remove(&folder.join("messages.txt"))?;
        renew(folder, MERGED, MERGED, &(whole + &tasks + of_merging), is_due)
    }
}
