//! The first page of the help, which lists the commands in groups. clap has only one list.

use std::fmt::Write;

use clap::Command;

/// Each heading with its commands, from everyday work to theory.
const GROUPS: [(&str, &str); 5] = [
    ("Validating and compiling", "validate compile inspect monitor"),
    ("Questions about schemas", "subset equal sample explain draw"),
    (
        "Theory: automata on trees",
        "top-down determinize minimize complement union intersect difference expression",
    ),
    ("Theory: transducers, infinite words and games", "transform preimage typecheck buchi solve"),
    ("Other commands", "completions"),
];

/// `command`, with its subcommands under the headings.
pub fn grouped(command: Command) -> Command {
    let (header, literal) = (command.get_styles().get_header(), command.get_styles().get_literal());
    let mut page = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (heading, names) in GROUPS {
        _ = writeln!(page, "\n{header}{heading}:{header:#}");
        for it in names.split(' ').filter_map(|name| command.find_subcommand(name)) {
            let about = it.get_about().unwrap_or_default();
            _ = writeln!(page, "  {literal}{:12}{literal:#} {about}", it.get_name());
        }
    }
    _ = writeln!(page, "  {literal}help{literal:#}         Print this page, or a command's flags");
    _ = write!(page, "\n{header}Options:{header:#}\n{{options}}{{after-help}}");
    command.help_template(page)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn each_command_is_in_one_group() {
        let command = crate::Arguments::command();
        let mut commands: Vec<_> = command.get_subcommands().map(Command::get_name).collect();
        let mut listed: Vec<_> = GROUPS.iter().flat_map(|(_, names)| names.split(' ')).collect();
        commands.sort_unstable();
        listed.sort_unstable();
        assert_eq!(listed, commands);
    }
}
