"""The steps, in order."""

from workstation.gui.steps import clusters, estimate, imagery, label

STEPS = (imagery.STEP, label.STEP, clusters.STEP, estimate.STEP)
