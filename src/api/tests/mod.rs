mod against_brute_force;
mod patterns;
mod random_task;
