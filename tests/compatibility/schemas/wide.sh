#!/bin/sh
# Writes an XML Schema that is large enough for shared rows and for defaults that the engine applies.
# It also has an index of its keys, a large pattern, and an edge for an `xsi:` attribute.
each() { seq "$1" | sed "s|.*|$2|"; }
cat <<XSD
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <xs:import namespace="http://www.w3.org/2001/XMLSchema-instance"/>
  <xs:complexType name="Empty"/>
  <xs:complexType name="Row"><xs:attribute name="id"/><xs:attribute name="to"/></xs:complexType>
  <xs:group name="any"><xs:choice>$(each 70 '<xs:element name="c&" type="Empty"/>')</xs:choice></xs:group>
  $(each 70 '<xs:simpleType name="T&"><xs:restriction base="xs:byte"><xs:maxInclusive value="&"/></xs:restriction></xs:simpleType>')
  <xs:element name="wide">
    <xs:complexType><xs:choice>
      <xs:sequence>$(each 950 '<xs:element name="o&" type="Empty" minOccurs="0"/>')</xs:sequence>
      <xs:sequence><xs:group ref="any"/><xs:element name="then" type="Empty"/><xs:group ref="any"/></xs:sequence>
      $(each 70 '<xs:element name="d&" type="xs:byte" default="&"/>')
      <xs:element name="f" type="xs:byte" fixed="9"/>
      <xs:element name="row" type="Row" maxOccurs="unbounded"/>
      <xs:element name="hinted"><xs:complexType><xs:attribute ref="xsi:schemaLocation" use="required"/></xs:complexType></xs:element>
      <xs:element name="code"><xs:simpleType>
        <xs:restriction base="xs:string"><xs:pattern value="[ab]*a[ab]{24}"/></xs:restriction>
      </xs:simpleType></xs:element>
    </xs:choice></xs:complexType>
    <xs:key name="id"><xs:selector xpath="row"/><xs:field xpath="@id"/></xs:key>
    <xs:keyref name="to" refer="id"><xs:selector xpath=".//row"/><xs:field xpath="@to"/></xs:keyref>
  </xs:element>
</xs:schema>
XSD
