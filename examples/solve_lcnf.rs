//! Finds the heaviest load that the truck of the LPSAT paper's Figure 2 can move.

use mplan::{Diagnostics, Lcnf};

fn main() -> Result<(), Diagnostics> {
    let figure = include_str!("../problems/figure-2.lcnf");
    for question in ["Move\nmaximize load", "GoodTrip"] {
        match Lcnf::parse(&format!("{figure}{question}"))?.solve() {
            Some(solution) => {
                let (load, fuel) = (solution.value("load").unwrap(), solution.value("fuel").unwrap());
                println!("it can move a load of {load} with {fuel} units of fuel");
            }
            None => println!("it cannot make a good trip"),
        }
    }
    Ok(())
}
