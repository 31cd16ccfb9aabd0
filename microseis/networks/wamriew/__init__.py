"""The networks of Wamriew et al. (2022), which detect an event and regress its offset and depth."""
