<?xml version="1.0" encoding="UTF-8"?>
<!-- Lists the jars that Decode.java runs with. Nothing is built. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>skerry</groupId>
  <artifactId>decode</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.avro</groupId>
      <artifactId>avro</artifactId>
      <version>1.12.1</version>
    </dependency>
  </dependencies>
</project>
