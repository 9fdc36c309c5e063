//! Notices that the model or the policy was saved. Two small files are cheap to read again and
//! again, and that works with every editor and file system.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::cli::options::Overlay;

const PERIOD: Duration = Duration::from_millis(150);

/// `None` for a file that cannot be read. With the time, so that saving again tries again.
type Look = Vec<Option<(SystemTime, Vec<u8>)>>;

#[derive(Clone)]
pub struct Watch {
    paths: Vec<PathBuf>,
    known: Look,
}

impl Watch {
    /// Call it before the files are first loaded, so that no save falls in between.
    pub fn from_now(overlay: &Overlay) -> Self {
        let paths = Vec::from_iter(overlay.model.path.iter().chain(&overlay.policy).cloned());
        Self { known: look_at(&paths), paths }
    }

    /// Returns once the files have changed and then stood still, since an editor saves in steps.
    pub async fn saved(&mut self) {
        let mut last = self.known.clone();
        loop {
            tokio::time::sleep(PERIOD).await;
            let now = look_at(&self.paths);
            if now == last && now != self.known {
                self.known = now;
                return;
            }
            last = now;
        }
    }
}

fn look_at(paths: &[PathBuf]) -> Look {
    let look = |path| Some((fs::metadata(path).ok()?.modified().ok()?, fs::read(path).ok()?));
    paths.iter().map(look).collect()
}
