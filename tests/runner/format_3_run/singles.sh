#!/bin/sh
for customer in 1 2 3 4 5 6; do echo "Route #$customer: $customer"; done
