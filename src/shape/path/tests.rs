use proptest::prelude::*;
use proptest::sample::select;

use super::Path;
use crate::control::Control;
use crate::number::testing::proptest_config;

const FRAGMENTS: &[&str] = &[
    "M",
    "m",
    "L",
    "l",
    "H",
    "v",
    "C",
    "s",
    "Q",
    "t",
    "A",
    "a",
    "Z",
    "z",
    " ",
    ",",
    "\n",
    "-",
    "+",
    ".",
    "e",
    "0",
    "1",
    "0 1 ",
    "1 0 ",
    "2 3 ",
    "-.5.5",
    "1e-30 ",
    "1e999999999",
    "7 7 20 1 1 ",
    "é",
    "\"",
    "\u{a0}",
];

/// Data that is well formed, with small coordinates so that points coincide often.
fn commands() -> impl Strategy<Value = String> {
    let command = (
        select(&['M', 'L', 'H', 'V', 'C', 'S', 'Q', 'T', 'A', 'Z'][..]),
        any::<bool>(),
        any::<[u8; 7]>(),
    );
    let written = command.prop_map(|(letter, is_relative, draws)| {
        let count = "ZHMSCA".find(match letter {
            'V' => 'H',
            'L' | 'T' => 'M',
            'Q' => 'S',
            other => other,
        });
        let count = [0, 1, 2, 4, 6, 7][count.unwrap()];
        let number = |at: usize| match (letter, at) {
            ('A', 3 | 4) => format!(" {}", draws[at] % 2),
            _ => format!(" {}", i32::from(draws[at] % 7) - 3),
        };
        let letter = if is_relative {
            letter.to_ascii_lowercase()
        } else {
            letter
        };
        format!("{letter}{}", (0..count).map(number).collect::<String>())
    });
    prop::collection::vec(written, 0..8).prop_map(|all| format!("M0 0L1 2{}", all.concat()))
}

fn is_closed(path: &Path) -> bool {
    let mut pairs = path
        .contours
        .iter()
        .flat_map(|contour| crate::shape::sides(contour));
    pairs.all(|(first, next)| first.ends[1] == next.ends[0])
}

proptest! {
    #![proptest_config(proptest_config(2000))]

    #[test]
    fn any_text_gives_an_error_or_closed_contours(fragments in prop::collection::vec(select(FRAGMENTS), 0..16)) {
        if let Ok(path) = Path::new(&format!("M0 0{}", fragments.concat()), &Control::default()) {
            prop_assert!(is_closed(&path) && !path.data.contains(['"', '\\', '\n']));
        }
    }

    #[test]
    fn well_formed_data_is_read_and_its_curves_meet_their_ends(data in commands()) {
        let path = Path::new(&data, &Control::default()).unwrap();
        prop_assert!(is_closed(&path));
        for segment in path.segments() {
            let arc = segment.arc();
            for (u, end) in [-1, 1].into_iter().zip(&segment.ends) {
                let [x, y, w] = [&arc.x, &arc.y, &arc.w].map(|coordinate| coordinate.at(&u.into()));
                prop_assert!((&x - &(&end[0] * &w)).is_zero() && (&y - &(&end[1] * &w)).is_zero());
            }
        }
    }
}
