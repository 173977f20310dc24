//! The flags that say how to read a file, made from privlin-table's list of options.

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use privlin_table::{Declared, Help, OPTIONS, Options, Setter};

use super::either;

/// The flags of a table: `--skip` and so on.
pub type TableFlags = Flags<false>;
/// The flags of a weights file: `--weights-skip` and so on.
pub type WeightFlags = Flags<true>;

/// The options that the flags gave.
pub struct Flags<const FOR_WEIGHTS: bool>(pub Options);

impl<const FOR_WEIGHTS: bool> Flags<FOR_WEIGHTS> {
    fn help(help: Help) -> Option<&'static str> {
        if FOR_WEIGHTS { help.weights } else { Some(help.table) }
    }

    /// The options that this kind of file has.
    fn options() -> impl Iterator<Item = &'static Declared> {
        OPTIONS.iter().filter(|option| Self::help(option.help).is_some())
    }

    /// The flag for the option `name`, without its leading hyphens. It is also the flag's id in clap.
    fn flag(name: &str) -> String {
        if FOR_WEIGHTS { format!("weights-{name}") } else { name.to_owned() }
    }

    /// A flag, with the rules that the kind of its value does not settle.
    fn arg(name: &str, help: Help) -> Arg {
        let arg = Arg::new(Self::flag(name)).long(Self::flag(name)).help(Self::help(help));
        let arg = match name {
            "header" | "header-rows" => arg.conflicts_with(Self::flag("no-header")),
            "missing" => arg.allow_hyphen_values(true),
            "messages" => arg.default_value("columns"),
            _ => arg,
        };
        match name {
            _ if !FOR_WEIGHTS => arg,
            // A file of names has an encoding too, but no layout.
            "encoding" => arg.conflicts_with_all(["sum", "mean"]),
            _ => arg.conflicts_with_all(super::weights::LISTS),
        }
    }
}

impl<const FOR_WEIGHTS: bool> clap::Args for Flags<FOR_WEIGHTS> {
    fn augment_args(mut command: Command) -> Command {
        for option in Self::options() {
            let arg = Self::arg(option.name, option.help);
            let with_value = arg.clone().value_name(option.placeholder);
            command = match option.setter {
                Setter::Switch(_) => command.arg(arg.action(ArgAction::SetTrue)),
                Setter::OnOrOff(_, help) => {
                    let off = Self::arg(&format!("no-{}", option.name), help);
                    command.args([arg, off].map(|arg| arg.action(ArgAction::SetTrue)))
                }
                Setter::Count(_) => command.arg(with_value.value_parser(value_parser!(u64))),
                Setter::Digits(_) => command.arg(with_value.value_parser(value_parser!(u32).range(1..=18))),
                Setter::Word(set) => {
                    // The word is tried here, so that clap's message names the flag of one that is refused.
                    let check = move |word: &str| set(Options::default(), word).map(|_| word.to_owned());
                    command.arg(with_value.value_parser(check))
                }
                Setter::Name(_) => command.arg(with_value),
                Setter::Names(_) => command.arg(with_value.action(ArgAction::Append)),
            };
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const FOR_WEIGHTS: bool> clap::FromArgMatches for Flags<FOR_WEIGHTS> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Options::default();
        for option in Self::options() {
            let id = &Self::flag(option.name);
            options = match option.setter {
                Setter::Switch(set) => set(options, matches.get_flag(id)),
                Setter::OnOrOff(set, _) => {
                    let off = Self::flag(&format!("no-{}", option.name));
                    set(options, either(matches.get_flag(id), matches.get_flag(&off)))
                }
                Setter::Count(set) => set(options, matches.get_one(id).copied()),
                Setter::Digits(set) => set(options, matches.get_one(id).copied()),
                Setter::Word(set) => match matches.get_one::<String>(id) {
                    Some(word) => set(options, word).expect("the flag's parser has tried the word"),
                    None => options,
                },
                Setter::Name(set) => set(options, matches.get_one(id).cloned()),
                Setter::Names(set) => {
                    set(options, matches.get_many(id).into_iter().flatten().cloned().collect())
                }
            };
        }
        Ok(Self(options))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
