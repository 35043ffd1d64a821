description: Size of nine procedures for fractional cointegration
extends: leschinski2020/_nine
