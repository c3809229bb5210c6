mod claims;
mod explanations;
mod patterns;
mod random_task;
mod searches;
mod subject;
