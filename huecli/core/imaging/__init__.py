"""Tools on planes that know no method: filters, resampling, spreading, registration."""
