<?xml version="1.0" encoding="UTF-8"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="prepackTab" label="Prepack">
        <group id="prepackStartGroup" label="Start">
          <button id="prepackTemplateButton" tag="template" label="New template" size="large"
                  imageMso="FileNew" onAction="PrepackRibbon"
                  supertip="Open an empty workbook for your demand."/>
          <button id="prepackExampleButton" tag="example" label="Example" size="large"
                  imageMso="FileOpen" onAction="PrepackRibbon"
                  supertip="Open a workbook filled with an example chain."/>
          <button id="prepackDemandButton" tag="demand" label="Build demand" size="large"
                  imageMso="PivotTableInsert" onAction="PrepackRibbon"
                  supertip="Turn the past sales in this workbook, and the units you mean to buy, into demand."/>
          <button id="prepackValidateButton" tag="validate" label="Validate" size="large"
                  imageMso="Spelling" onAction="PrepackRibbon"
                  supertip="List every fault of the inputs, each linked to its cell."/>
          <button id="prepackLayoutButton" tag="layout" label="Layout" size="large"
                  imageMso="TableInsert" onAction="PrepackRibbon"
                  supertip="See how each column of your demand is read, and correct it."/>
        </group>
        <group id="prepackPlanGroup" label="Plan">
          <button id="prepackOptimizeButton" tag="optimize" label="Optimize" size="large"
                  imageMso="MacroPlay" onAction="PrepackRibbon"
                  supertip="Design the boxes and allocate them to the stores. You can go on working meanwhile."/>
          <button id="prepackStopButton" tag="stop" label="Stop" size="large"
                  imageMso="CancelRequest" onAction="PrepackRibbon"
                  supertip="End the search now and keep the best plan so far."/>
          <button id="prepackTradeoffButton" tag="tradeoff" label="Trade-off" size="large"
                  imageMso="ChartTypeLineInsertGallery" onAction="PrepackRibbon"
                  supertip="Show what each further configuration saves."/>
          <button id="prepackSeasonButton" tag="season" label="Season" size="large"
                  imageMso="PivotTableInsert" onAction="PrepackRibbon"
                  supertip="Plan every style of the demand, each in a workbook of its own, and total them here."/>
        </group>
        <group id="prepackAdviceGroup" label="Take advice">
          <button id="prepackAdvice1Button" tag="advice1" label="Advice 1"
                  imageMso="MacroPlay" onAction="PrepackRibbon"
                  supertip="Change the setting as Summary suggests under Advice 1, and optimize again."/>
          <button id="prepackAdvice2Button" tag="advice2" label="Advice 2"
                  imageMso="MacroPlay" onAction="PrepackRibbon"
                  supertip="Change the setting as Summary suggests under Advice 2, and optimize again."/>
          <button id="prepackAdvice3Button" tag="advice3" label="Advice 3"
                  imageMso="MacroPlay" onAction="PrepackRibbon"
                  supertip="Change the setting as Summary suggests under Advice 3, and optimize again."/>
        </group>
        <group id="prepackFinishGroup" label="Finish">
          <button id="prepackCheckButton" tag="check" label="Check plan" size="large"
                  imageMso="AcceptInvitation" onAction="PrepackRibbon"
                  supertip="Cost the plan again after you have overtyped it, and list the rules it breaks."/>
          <button id="prepackExportButton" tag="export" label="Export" size="large"
                  imageMso="FileSaveAsPdfOrXps" onAction="PrepackRibbon"
                  supertip="Write the lists, packing slips and labels for the warehouse, for a plan or a whole season."/>
        </group>
        <group id="prepackSupportGroup" label="Support">
          <button id="prepackDoctorButton" tag="doctor" label="Doctor" size="large"
                  imageMso="ErrorChecking" onAction="PrepackRibbon"
                  supertip="Check the installation from Excel to the solver, and say how to fix any fault."/>
          <button id="prepackHelpButton" tag="help" label="Help" size="large"
                  imageMso="Help" onAction="PrepackRibbon"
                  supertip="The steps from demand to a plan."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
