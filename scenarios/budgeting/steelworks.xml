<?xml version="1.0" encoding="UTF-8"?>
<!--
  A steel company's three-year capital plan. The company and every figure are invented for this example.
  Money is in million USD. Run it with: heatlog budget steelworks.xml
-->
<Logos>
  <Sets>
    <investments>BlastFurnace1 CokeOvenSeals ArcFurnace DriPlant HotStripMill HeatRecovery ScrapYard</investments>
    <time_periods>2027 2028 2029</time_periods>
    <resources>Capital OutageDays</resources>
    <!-- The last option of a project that is not mandatory means doing nothing. -->
    <options index="investments">
      FullReline PartialReline;
      Early Late;
      Early Late DoNothing;
      Hydrogen NaturalGas DoNothing;
      Early Late DoNothing;
      Early Late DoNothing;
      Early DoNothing
    </options>
  </Sets>

  <Parameters>
    <net_present_values index="options">
      150  95     <!-- BlastFurnace1 -->
      -22 -26     <!-- CokeOvenSeals -->
      210 180  0  <!-- ArcFurnace -->
       70 120  0  <!-- DriPlant -->
       85  74 -15 <!-- HotStripMill: left alone, it breaks down more often -->
       38  33  0  <!-- HeatRecovery -->
       24   0     <!-- ScrapYard -->
    </net_present_values>
    <costs index="options, resources, time_periods">
      <!-- Capital   OutageDays -->
       60 160   0     0 90  0  <!-- BlastFurnace1 -->
       20  70   0     0 45  0
       35   0   0    10  0  0  <!-- CokeOvenSeals -->
        0   0  38     0  0 10
      220 180   0     0 20  0  <!-- ArcFurnace -->
        0 200 210     0  0 20
        0   0   0     0  0  0
      120 260 300     0  0 15  <!-- DriPlant -->
       90 190 220     0  0 15
        0   0   0     0  0  0
      110  30   0    25  0  0  <!-- HotStripMill -->
        0  30 115     0  0 25
        0   0   0     0  0  0
       45   0   0     8  0  0  <!-- HeatRecovery -->
        0   0  47     0  0  8
        0   0   0     0  0  0
       30  10   0     0  0  0  <!-- ScrapYard -->
        0   0   0     0  0  0
    </costs>
    <available_capitals index="resources, time_periods">
      420 480 400    40 110 50
    </available_capitals>
  </Parameters>

  <Uncertainties>
    <available_capitals>
      <totalScenarios>3</totalScenarios>
      <probabilities>0.25 0.5 0.25</probabilities>
      <scenarios>
        260 300 260    40 110 50  <!-- a downturn -->
        420 480 400    40 110 50  <!-- the plan -->
        560 660 480    40 110 50  <!-- a boom -->
      </scenarios>
    </available_capitals>
    <net_present_values>
      <totalScenarios>2</totalScenarios>
      <probabilities>0.4 0.6</probabilities>
      <scenarios>
        <!-- Carbon stays cheap. -->
        240 130   -22 -26   -30 -20 0   -170  15 0   85 74 -15   26 23 0    9 0
        <!-- Carbon gets dear. -->
         90  72   -22 -26   370 313 0    230 190 0   85 74 -15   46 40 0   34 0
      </scenarios>
    </net_present_values>
  </Uncertainties>

  <Settings>
    <problem_type>cvarmckp</problem_type>
    <sense>maximize</sense>
    <mandatory>BlastFurnace1 CokeOvenSeals</mandatory>
    <nonSelection>True</nonSelection>
    <solverOptions>
      <risk_aversion>0.5</risk_aversion>
      <confidence_level>0.8</confidence_level>
    </solverOptions>
  </Settings>
</Logos>
