//! The links between balls: from each to those that may be entered from its core.

use proviso_runtime::funnel::BallTree;
use rayon::prelude::*;

use super::cover::Site;
use super::space::Space;
use crate::roadmap::Link;

/// Links the sites. Brushing past a region is made costly, because the world may react to a
/// visit that the estimate never shows.
pub fn between(space: &dyn Space, sites: &[Site]) -> Vec<Vec<(u32, Link)>> {
    const CHUNK: usize = 1024;
    let scale = space.scale();
    let tree = BallTree::new(sites.iter().map(|site| (site.center, site.radius)));
    let brisk_depth = space.brisk_depth();
    // Kept apart from the sites, so that the inner loop stays in the cache.
    let summary = |site: &Site| {
        let touched = site.signature.inside.len() + site.signature.straddled.len();
        [
            site.radius,
            space.pace(site.radius, site.speed_limit),
            touched as f64,
        ]
    };
    let summaries: Vec<[f64; 3]> = sites.iter().map(summary).collect();
    let links_from = |(chunk, sites): (usize, &[Site])| {
        let mut found = Vec::new();
        for (from, site) in (chunk * CHUNK..).zip(sites) {
            let [_, pace, touched] = summaries[from];
            // The factor keeps rounding on the safe side.
            tree.containing(&site.center, scale.core * (1.0 + 1e-9), |to, length| {
                let [radius, next_pace, next_touched] = summaries[to as usize];
                let slowing = (brisk_depth.min(0.6 * radius) - (radius - length)).max(0.0);
                let brushing = if next_touched > touched {
                    5.0 * scale.comfortable
                } else {
                    0.0
                };
                let cost = length * (pace + next_pace) / 2.0 + slowing + brushing;
                if to as usize != from {
                    let (from, cost) = (from as u32, cost as f32);
                    found.push((to, Link { from, cost }));
                }
            });
        }
        found
    };
    sites
        .par_chunks(CHUNK)
        .enumerate()
        .map(links_from)
        .collect()
}
