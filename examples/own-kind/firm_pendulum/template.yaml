# The sliding period of a friction pendulum bearing.
kind: pendulum
radius_m: 2.235   # the effective radius of the sliding surface
