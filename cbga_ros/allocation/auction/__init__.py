"""The paper's auction: bundles, the bid matrix and teams."""
