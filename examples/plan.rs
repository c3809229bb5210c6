//! Plans the delivery of a parcel in the fewest steps, and prints what each step does.

use mplan::{Error, Options, Outcome, Task};

fn main() -> Result<(), Error> {
    let domain = include_str!("../domains/metric-logistics.pddl");
    let task = Task::parse(domain, include_str!("../problems/parcel.pddl"))?;
    let mut options = Options::default();
    options.horizon = Some(8);
    match task.solve(&options)? {
        Outcome::Solved(plan) => {
            for (number, step) in (1..).zip(&plan.steps) {
                println!("step {number}");
                step.actions.iter().for_each(|action| println!("  {action}"));
                step.changes.iter().for_each(|change| println!("    {change}"));
            }
        }
        Outcome::Unsolvable(no_plan) | Outcome::NoPlanWithinHorizon(no_plan) => println!("{no_plan}"),
        other => println!("{other:?}"),
    }
    Ok(())
}
