<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-veglia-study">
    <comment>Veglia study</comment>
    <icon name="veglia"/>
    <glob pattern="*.veglia"/>
  </mime-type>
</mime-info>
