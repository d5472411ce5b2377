"""A bigaus-full parameter file, with the values of Machuca Mory and Deutsch's Figure 3."""

PARAMETERS = """Parameters for BIGAUS-FULL
**************************

START OF PARAMETERS:
curves.out                  -output
3                           -thresholds
0.25  0.50  0.75            -their probabilities
2  70                       -directions, lags
120.0  0.0  5               -azimuth, dip, lag
30.0   0.0  5               -azimuth, dip, lag
1  0.25                     -structures, nugget
1  0.75  120.0  0.0  0.0    -type, sill, angles
   280.0  140.0  10.0       -ranges
"""
