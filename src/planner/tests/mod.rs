mod against_brute_force;
mod random_task;
