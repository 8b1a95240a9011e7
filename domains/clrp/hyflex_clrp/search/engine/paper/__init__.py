"""The mutations of Zhao et al. (2020), and the exhaustive forms of their local searches."""
