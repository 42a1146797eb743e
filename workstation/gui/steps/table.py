"""The steps, in order."""

from workstation.gui.steps import clusters, estimate, fields, imagery, label

STEPS = (imagery.STEP, label.STEP, fields.STEP, clusters.STEP, estimate.STEP)
