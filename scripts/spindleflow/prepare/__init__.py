"""From what was read to what methods take: referenced microvolts, masks, stages, a head model."""
