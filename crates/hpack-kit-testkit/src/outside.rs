//! A harness for tests on other people's data, which the repository does not hold.
//!
//! Rust's own harness decides what to ignore when it compiles a test, so it would miss data that
//! appears or vanishes later. This one looks each time that it runs. To use it, give a test
//! target `harness = false`, and call [`run`] from its `main`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Completion, Trial};

use crate::data::repository;

/// The variable that names the folder of outside data. A relative path starts at the repository.
const VARIABLE: &str = "HPACK_KIT_CORPUS";
const DEFAULT_FOLDER: &str = "../shared/corpus";

/// A test, and the files or folders of outside data to run it on.
pub struct Test {
    /// The name in reports, which gets each input's name appended.
    pub name: &'static str,
    /// Paths within the outside data. Each is run, or ignored, on its own.
    pub inputs: &'static [&'static str],
    /// Takes the full path of one input, and panics if the test fails.
    pub check: fn(&Path),
}

/// Lists [`Test`]s that are named after their functions: `tests![function: ["raw-data", "har"]]`.
#[macro_export]
macro_rules! tests {
    ($($($function:ident)::+: $inputs:expr),* $(,)?) => {
        [$($crate::outside::Test {
            name: stringify!($($function)::+),
            inputs: &$inputs,
            check: $($function)::+,
        }),*]
    };
}

/// Runs each test on each of its inputs, and reports it as ignored where the input is missing.
/// It takes the usual options of `cargo test`.
pub fn run(tests: &[Test]) -> ExitCode {
    let arguments = Arguments::from_args();
    let folder = env::var_os(VARIABLE).filter(|folder| !folder.is_empty());
    let folder = folder.map_or(DEFAULT_FOLDER.into(), PathBuf::from);
    libtest_mimic::run(&arguments, trials(tests, &folder, &arguments)).exit_code()
}

fn trials(tests: &[Test], folder: &Path, arguments: &Arguments) -> Vec<Trial> {
    let trial = |test: &Test, input: &str| {
        let name = format!("{}::{input}", test.name.replace(' ', ""));
        let path = repository().join(folder).join(input);
        if path.exists() {
            let check = test.check;
            return Trial::test(name, move || {
                check(&path);
                Ok(())
            });
        }
        let reason = format!(
            "needs outside data: no {}; see CONTRIBUTING.md",
            folder.join(input).display()
        );
        if arguments.list || arguments.ignored || arguments.include_ignored {
            // A runner such as nextest learns from the list what to skip. Whoever insists on
            // running the test gets a failure.
            Trial::test(name, || Err(reason.into())).with_ignored_flag(true)
        } else {
            Trial::ignorable_test(name, || Ok(Completion::ignored_with(reason)))
        }
    };
    let trials = tests
        .iter()
        .flat_map(|test| test.inputs.iter().map(move |input| trial(test, input)));
    trials.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_a_folder(path: &Path) {
        assert!(path.is_dir());
    }

    #[test]
    fn a_test_without_its_data_is_never_reported_as_passed() {
        let tests = tests![is_a_folder: ["examples", "no-such-folder"]];
        // The inner run's report must not mix with that of the real tests.
        let log = env::temp_dir().join(format!("hpack-kit-outside-{}", std::process::id()));
        for (include_ignored, expected) in [(false, (1, 1, 0)), (true, (1, 0, 1))] {
            let arguments = Arguments {
                include_ignored,
                logfile: Some(log.to_str().unwrap().to_owned()),
                ..Arguments::default()
            };
            let trials = trials(&tests, Path::new("testdata"), &arguments);
            let counts = libtest_mimic::run(&arguments, trials);
            assert_eq!(
                (counts.num_passed, counts.num_ignored, counts.num_failed),
                expected
            );
            let report = std::fs::read_to_string(&log).unwrap();
            assert!(report.contains("needs outside data"), "{report}");
        }
        std::fs::remove_file(log).unwrap();
    }
}
