<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="LongevityTab" label="Longevity">
{{groups}}
        <group id="LongevityErrors" label="Errors">
          <button id="LongevityExplainError" label="Explain error" size="large" imageMso="ErrorChecking" onAction="LongevityExplainError" screentip="Explain error" supertip="Say why the selected cell shows an error, and what to change."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
