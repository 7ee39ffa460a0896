//! Turns byte offsets into the paths, lines and columns that people read.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use specmatch_retrieval::offers::Site;

use crate::disk::Source;

/// Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Place {
    pub(super) file: String,
    pub(super) line: usize,
    pub(super) column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

pub(super) struct Places<'a> {
    sources: HashMap<&'a str, &'a Source>,
    /// Where each line starts, for the files asked about so far.
    line_starts: RefCell<HashMap<Arc<str>, Vec<usize>>>,
}

impl<'a> Places<'a> {
    pub(super) fn new(sources: &'a [Source]) -> Self {
        let sources = sources.iter().map(|source| (&*source.key, source)).collect();
        Places { sources, line_starts: RefCell::default() }
    }

    /// A file that was not read from the disk goes by its key.
    pub(super) fn at(&self, key: &Arc<str>, text: &str, offset: usize) -> Place {
        let mut line_starts = self.line_starts.borrow_mut();
        let starts = line_starts.entry(key.clone()).or_insert_with(|| {
            [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let column = text.get(starts[line - 1]..offset).map_or(0, |head| head.chars().count()) + 1;
        let file = self.sources.get(&**key).map(|source| source.path.display().to_string());
        Place { file: file.unwrap_or_else(|| key.to_string()), line, column }
    }

    pub(super) fn of(&self, site: &Site) -> Place {
        self.at(&site.file, &site.text, site.range.start)
    }
}
