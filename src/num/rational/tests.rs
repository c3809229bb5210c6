use super::*;

fn boundary_values() -> Vec<Rational> {
    let max = i128::from(i64::MAX);
    let magnitudes = [1, 2, 6, 1 << 31, (1 << 32) + 1, 3_037_000_500, 1 << 62, max - 1, max, max + 1];
    let mut values = vec![Rational::ZERO];
    for numerator in magnitudes {
        for denominator in [1, 2, 15, 1 << 32, max, max + 2] {
            values.extend([numerator, -numerator].map(|n| Rational::from_wide(n, denominator)));
        }
    }
    values
}

#[test]
fn arithmetic_agrees_with_bignums_at_the_overflow_boundary() {
    let values = boundary_values();
    for a in &values {
        let x = a.to_big();
        assert_eq!(-a, Rational::from_big(-&x));
        assert_eq!(a.floor(), Rational::from_big(x.floor().into()));
        assert_eq!(a.ceil(), Rational::from_big(x.ceil().into()));
        assert_eq!(a.to_string().parse::<Rational>().as_ref(), Ok(a));
        for b in &values {
            let y = b.to_big();
            assert_eq!(a + b, Rational::from_big(&x + &y));
            assert_eq!(a - b, Rational::from_big(&x - &y));
            assert_eq!(a * b, Rational::from_big(&x * &y));
            assert_eq!(a.cmp(b), x.cmp(&y));
            let mut fused = a.clone();
            fused.add_product(b, a);
            assert_eq!(fused, Rational::from_big(&x + &y * &x));
            if !b.is_zero() {
                assert_eq!(a / b, Rational::from_big(&x / &y));
                let divisor = a.gcd(b);
                assert!((a / &divisor).gcd(&(b / &divisor)).is_one());
            }
        }
    }
}

#[test]
fn prints_a_decimal_where_one_ends() {
    for (text, shown) in [("7.50", "7.5"), ("-1/8", "-0.125"), ("2/6", "1/3"), (".5", "0.5"), ("4.", "4")] {
        assert_eq!(text.parse::<Rational>().unwrap().to_string(), shown);
    }
}

#[test]
fn refuses_what_is_not_a_number() {
    for text in ["", "-", ".", "1/0", "1,5", "1_0", "--1", "1.2.3", "1/-2"] {
        assert_eq!(text.parse::<Rational>(), Err(ParseRationalError), "{text}");
    }
}
