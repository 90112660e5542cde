//! Whether a number in another solver's file stands for the true value.

/// The fewest significant digits that a solver is taken to print, as with `%.9g`.
const FEWEST_DIGITS: usize = 9;
/// The fewest decimals that a solver is taken to print, as with `%f`.
const FEWEST_DECIMALS: i32 = 6;
/// What adding up millions of floats in another order can change, relatively.
const SUMMATION_ERROR: f64 = 1e-9;
/// The usual feasibility tolerance of integer programming solvers, which report 82 as 82.0000003.
const SOLVER_TOLERANCE: f64 = 1e-6;
/// Whole numbers below this add up exactly.
const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// True if `claimed` is `actual`, but for floating-point error and for rounding to the digits that it shows.
pub fn agrees(claimed: f64, actual: f64) -> bool {
    claimed.is_finite()
        && (claimed - actual).abs() <= printing_error(claimed, actual) + computing_error(claimed, actual)
}

/// Half a unit in the last place that was printed. A claim with more digits is held to all of them.
fn printing_error(claimed: f64, actual: f64) -> f64 {
    let shown = Decimal::of(claimed);
    let half_unit = |place: i32| 0.5 * 10f64.powi(place);
    let last_digit = Decimal::of(actual).first_place + 1 - shown.digits.max(FEWEST_DIGITS) as i32;
    let by_digits = if actual == 0.0 { 0.0 } else { half_unit(last_digit) };
    let by_decimals = half_unit(shown.last_place().min(-FEWEST_DECIMALS));
    by_digits.max(by_decimals)
}

fn computing_error(claimed: f64, actual: f64) -> f64 {
    let is_exact = |value: f64| value.fract() == 0.0 && value.abs() < EXACT_BELOW;
    if is_exact(claimed) && is_exact(actual) {
        return 0.0;
    }
    SUMMATION_ERROR * actual.abs() + SOLVER_TOLERANCE * actual.abs().min(1.0)
}

/// The shape of the shortest decimal that reads back as a number. Places are powers of ten.
struct Decimal {
    digits: usize,
    first_place: i32,
}

impl Decimal {
    fn of(value: f64) -> Self {
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        Self { digits: mantissa.bytes().filter(u8::is_ascii_digit).count(), first_place: exponent.parse().unwrap_or(0) }
    }

    fn last_place(&self) -> i32 {
        self.first_place + 1 - self.digits as i32
    }
}

#[cfg(test)]
mod tests {
    use super::agrees;

    #[test]
    fn values_printed_to_nine_digits_or_six_decimals_agree() {
        for mantissa in [1.0000000049, 1.234567895, -1.234567894, 4.999999996, 9.9999999951] {
            for exponent in -12..40 {
                let actual = mantissa * 10f64.powi(exponent);
                for value in [actual, actual.round()] {
                    for text in [format!("{value:.8e}"), format!("{value:.10e}"), format!("{value:.6}")] {
                        assert!(agrees(text.parse().unwrap(), value), "{text} for {value}");
                    }
                }
            }
        }
        assert!(agrees(82.0000003, 82.0) && agrees(0.1 + 0.2, 0.3));
    }

    #[test]
    fn values_that_rounding_cannot_explain_do_not() {
        let wrong = [
            (123456788.0, 123456789.0),
            (1e9, 999999998.0),
            (1.23456788e9, 1234567891.0),
            (1234567892.0, 1234567891.0),
            (4e14 - 2.0, 4e14 - 1.0),
            (12345.6788, 12345.67891),
            (1.1e-7, 9e-7),
            (1e-6, 0.0),
            (f64::INFINITY, 1.0),
            (f64::NAN, 1.0),
        ];
        for (claimed, actual) in wrong {
            assert!(!agrees(claimed, actual), "{claimed} for {actual}");
        }
    }
}
