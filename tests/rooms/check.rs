//! Checks the files of one crate against its table of rooms.

use std::collections::HashMap;

use crate::paths::{paths_from_root, root_imports};

/// Each room, with the others that it may import. The lowest comes first.
pub type Rooms = &'static [(&'static str, &'static [&'static str])];

pub struct SourceFile {
    /// The path within `src`, such as `read/text/mod.rs`.
    pub path: String,
    pub text: String,
}

impl SourceFile {
    /// The file's module, such as `["read", "text"]`.
    fn module(&self) -> Vec<String> {
        self.path.trim_end_matches(".rs").trim_end_matches("/mod").split('/').map(str::to_owned).collect()
    }
}

/// One line for each breach of the rules.
pub fn violations(rooms: Rooms, files: &[SourceFile]) -> Vec<String> {
    let mut found = Vec::new();
    for (room, _) in rooms {
        if !files.iter().any(|file| file.module()[0] == *room) {
            found.push(format!("the room {room} has no file"));
        }
    }

    let root = files.iter().find(|file| file.path == "lib.rs");
    let re_exports: HashMap<String, String> = root.map(|root| root_imports(&root.text)).unwrap_or_default();
    for file in files.iter().filter(|file| file.path != "lib.rs") {
        let module = file.module();
        let Some((room, allowed)) = rooms.iter().find(|(room, _)| module[0] == *room) else {
            found.push(format!("{} lies in no room", file.path));
            continue;
        };
        if file.text.contains("#[path") {
            found.push(format!("{} has a #[path] attribute, which hides where a module lies", file.path));
        }
        for path in paths_from_root(&file.text, &module) {
            // What leads to no room is refused too: the root itself, a glob of it, or an item defined there.
            let first = path.first().map_or("", String::as_str);
            let target = re_exports.get(first).map_or(first, String::as_str);
            if target != *room && !allowed.contains(&target) {
                found.push(format!(
                    "{} names crate::{}, but the room {room} may import only {allowed:?}",
                    file.path,
                    path.join("::")
                ));
            }
        }
    }
    found
}
