mod claims;
mod explanations;
mod patterns;
mod random_task;
mod revisions;
mod rounds;
mod searches;
mod subject;
