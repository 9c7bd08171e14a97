//! The shell, through a real pseudo-terminal.
#![cfg(unix)]

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::support::{ALGS, Scratch};

struct Terminal(PtySession);

impl Terminal {
    fn start(scratch: &Scratch, arguments: &[&str], no_colour: &str) -> Self {
        let mut command = Command::new(ALGS);
        command
            .args(arguments)
            .current_dir(scratch.path(""))
            .env("TERM", "xterm")
            .env("NO_COLOR", no_colour);
        command
            .env("HOME", scratch.path(""))
            .env("XDG_DATA_HOME", scratch.path("data"));
        Self(spawn_command(command, Some(60_000)).unwrap())
    }

    fn open(scratch: &Scratch) -> Self {
        let mut terminal = Self::start(scratch, &[], "1");
        terminal.sees("algs> ");
        terminal
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    /// Gives what was printed after the editor let go of the terminal, up to the next prompt.
    #[track_caller]
    fn enters(&mut self, keys: &str) -> String {
        self.types(keys).types("\r").sees("\x1b[?2004l");
        let printed = self.sees("\x1b[?2004h");
        self.sees("algs> ");
        // rexpect gives each byte as a character.
        String::from_utf8(printed.chars().map(|byte| byte as u8).collect())
            .unwrap()
            .replace('\r', "")
            .trim()
            .to_owned()
    }
}

#[test]
fn an_error_keeps_the_variables_and_input_can_span_lines() {
    let scratch = Scratch::new();
    let mut shell = Terminal::open(&scratch);
    shell.enters("a = [1,\r2] +\r[10, 20]");
    assert!(shell.enters("a = 1/0").contains("division by zero"));
    assert_eq!(shell.enters("sum(a)"), "33");
    assert_eq!(shell.enters("ans + 1"), "34");
    shell.types("\x04").0.exp_eof().unwrap();
}

#[test]
fn tab_completes_names_arguments_fields_and_paths() {
    let scratch = Scratch::new();
    scratch.write("measurements.csv", "5,7\n9,3\n");
    let mut shell = Terminal::open(&scratch);
    assert_eq!(shell.enters("bspl\t3)"), "bspline(3)");
    assert_eq!(
        shell.enters("disk(1, cente\t[1, 0])"),
        "x^2 + y^2 - 2*x <= 0"
    );
    shell.enters("result = verify(disk(1))");
    assert_eq!(shell.enters("resu\t.nul\t"), "1");
    assert_eq!(shell.enters("sum(load(\"meas\t\"))"), "24.0");
    shell.types("noise(").sees("# noise(d, snr, seed=)");
}

#[test]
fn commands_list_time_save_reset_and_load() {
    let scratch = Scratch::new();
    let mut shell = Terminal::open(&scratch);
    for line in ["a = 6", "oops", "f(b) = a*b; a;"] {
        shell.enters(line);
    }
    assert_eq!(shell.enters(":vars"), "a  6\nf  f(b) = a*b");
    shell.enters(":save work.algs");
    assert_eq!(scratch.read("work.algs"), "a = 6\nf(b) = a*b;\na;\n");
    shell.enters(":reset");
    assert!(shell.enters("a").contains("unknown name"));
    shell.enters(":load work.algs");
    assert!(shell.enters(":time f(7)").starts_with("42\ntime: "));
    assert!(shell.enters(":var").contains("did you mean `:vars`"));
    assert!(shell.enters("help verify").contains("Example"));
    assert!(shell.enters("help").contains("reconstruct"));
    shell.types(":quit\r").0.exp_eof().unwrap();
}

#[test]
fn history_is_kept_and_can_be_searched() {
    let scratch = Scratch::new();
    let mut first = Terminal::open(&scratch);
    first.enters("111 * 3");
    first.enters("2 + 2");
    assert_eq!(Terminal::open(&scratch).enters("\x12111"), "333");
}

#[test]
fn large_values_are_abridged() {
    let scratch = Scratch::new();
    let mut shell = Terminal::open(&scratch);
    for value in [
        "1..10^5",
        "10^100000",
        "sample(disk(30), bspline(3), half_width=40)",
        "annihilation(disk(1), 8)",
    ] {
        let shown = shell.enters(value);
        assert!(
            shown.contains(['…', '█']) && shown.lines().count() < 30,
            "{shown}"
        );
    }
}

#[test]
fn ctrl_c_stops_work_and_keeps_the_variables() {
    let scratch = Scratch::new();
    let mut shell = Terminal::open(&scratch);
    shell.enters("kept = 42");
    // The first polls and shows progress; the second is one call to GMP that cannot.
    for (work, sign) in [
        ("area(x^4 + x*y + y^4 <= 1, digits=4000)", "preparing ["),
        ("a = 3^9999999 + 1; print(7*7); a/(7^5000000 + 2)", "49"),
    ] {
        shell.types(work).types("\r").sees("\x1b[?2004l");
        shell.sees(sign);
        shell.types("\x03").sees("interrupted");
        shell.sees("algs> ");
        assert_eq!(shell.enters("kept"), "42");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_stops_a_line_that_has_not_started_and_spares_the_next() {
    let scratch = Scratch::new();
    let mut shell = Terminal::open(&scratch);
    shell.enters("kept = 42");
    // The shell saves a line before it runs it, and so waits for this lock.
    let history = std::fs::File::open(scratch.path("data/algs/history")).unwrap();
    history.lock().unwrap();
    shell.types("while true { }\r").sees("\x1b[?2004l");
    shell.types("\x03");
    // The signal should be handled before the run starts. If it is later, the test still passes.
    std::thread::sleep(std::time::Duration::from_millis(200));
    history.unlock().unwrap();
    shell.sees("interrupted");
    shell.sees("algs> ");
    assert_eq!(shell.enters("kept"), "42");
}

#[test]
fn an_interrupted_script_exits_with_130() {
    let scratch = Scratch::new();
    let mut script = Terminal::start(
        &scratch,
        &["-e", "print(7*7); for i in 1..10^6 { for j in 1..10^6 {} }"],
        "1",
    );
    script.sees("49");
    script.types("\x03").sees("interrupted");
    assert!(matches!(
        script.0.process().wait().unwrap(),
        rexpect::process::WaitStatus::Exited(_, 130)
    ));
}

#[test]
fn colour_respects_no_color() {
    let scratch = Scratch::new();
    let has_colour = |no_colour| {
        let mut shell = Terminal::start(&scratch, &[], no_colour);
        shell.sees("algs> ");
        let shown = shell.types("sqrt(-1)\r").sees("not real");
        [shown.contains("\x1b[36msqrt"), shown.contains("\x1b[1m")]
    };
    assert_eq!((has_colour(""), has_colour("1")), ([true; 2], [false; 2]));
}
