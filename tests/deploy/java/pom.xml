<?xml version="1.0" encoding="UTF-8"?>
<!-- Lists the jars that Models.java runs with. Nothing is built. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>skerry</groupId>
  <artifactId>models</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>io.strimzi</groupId>
      <artifactId>api</artifactId>
      <version>0.50.0</version>
    </dependency>
    <dependency>
      <groupId>io.fabric8</groupId>
      <artifactId>certmanager-model</artifactId>
      <version>7.5.1</version>
    </dependency>
    <dependency>
      <groupId>io.fabric8</groupId>
      <artifactId>openshift-model-monitoring</artifactId>
      <version>7.5.1</version>
    </dependency>
  </dependencies>
</project>
