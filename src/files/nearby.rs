//! The file that was probably meant, where the one that was named is not there.

use std::{
    ffi::OsStr,
    path::{Component, Path, PathBuf},
};

/// The file that `path` names on a file system that ignores letter case, as Windows' does.
pub(super) fn in_other_case(path: &Path) -> Option<PathBuf> {
    let mut found = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) if !found.join(name).exists() => found = entry(&found, name)?,
            _ => found.push(component),
        }
    }
    found.is_file().then_some(found)
}

/// The file beside `base` that has the last name in `target`, be that a URL or any system's path.
pub(super) fn beside(base: &Path, target: &str) -> Option<PathBuf> {
    let name = target.split(['?', '#']).next()?.rsplit(['/', '\\']).next()?;
    entry(base.parent()?, name.as_ref()).filter(|found| found.is_file() && found != base)
}

/// The entry of `folder` that is called `name`, in whichever letter case.
fn entry(folder: &Path, name: &OsStr) -> Option<PathBuf> {
    let folded = |name: &OsStr| name.to_string_lossy().to_lowercase();
    let wanted = folded(name);
    let names = Path::new(".").join(folder).read_dir().ok()?.flatten().map(|it| it.file_name());
    let best = names.filter(|it| folded(it) == wanted).min_by_key(|it| (it != name, it.clone()))?;
    Some(folder.join(best))
}
