pub fn get(name: &'static str, default: f64) -> f64 {
    thread_local!(static CACHE: std::cell::RefCell<Vec<(&'static str, Option<f64>)>> = Default::default());
    CACHE.with_borrow_mut(|cache| {
        if let Some(entry) = cache.iter().find(|entry| std::ptr::eq(entry.0, name)) {
            return entry.1.unwrap_or(default);
        }
        let value = std::env::var(name).ok().map(|text| text.parse().unwrap());
        cache.push((name, value));
        value.unwrap_or(default)
    })
}
