# Copy this to caravan.yaml and edit it. docs/configuration.md lists every field, and docs/deploying.md the steps.
# Every number and address here is made up.

name: Caravan # of the stack; also the namespace of its metrics
account: "000000000000" # nobody's, so this file cannot be deployed as it is
region: eu-central-1

network:
  # A new VPC, /16 to /24. Agree the range with the host operator: it must not clash with theirs.
  cidr: 10.60.0.0/24
  # Or a VPC of yours: give its range above, its id here, and a subnet and route table for each edge below.
  # vpcId: vpc-0123456789abcdef0

  operator:
    # Where the operator's STPs are. Only these ranges are routed to the operator.
    cidrs: [10.200.1.0/24]
    # With multi-homing, the ranges of the second path. Each edge reaches them from its second address.
    secondPathCidrs: [10.200.2.0/24]
    # One Site-to-Site VPN connection for each of the operator's devices. With an asn it uses BGP.
    vpn:
      devices:
        - address: 198.51.100.10
        # - { address: 198.51.100.11, asn: 65010 }
    # Or, instead of vpn, a transit gateway that already reaches the operator.
    # transitGateway: { id: tgw-0123456789abcdef0 }

edges:
  instanceType: m6i.large
  # The addresses that the operator configures. They stay through updates and replaced instances.
  # In a new VPC, edge a may have .4 to .14 of the range and edge b .20 to .30.
  a:
    zone: eu-central-1a
    addresses: [10.60.0.4, 10.60.0.5]
    # subnetId: subnet-0123456789abcdef0
    # routeTableId: rtb-0123456789abcdef0
  b:
    zone: eu-central-1b
    addresses: [10.60.0.20, 10.60.0.21]

# What is agreed with the host operator. Both edges use it, as two ASPs of one application server.
signalling:
  pointCode: 2-100-1
  networkIndicator: 2 # national
  globalTitles:
    gsmScf: "+999000001"
  peers:
    - name: stp-1
      addresses: [10.200.1.10, 10.200.2.10]
      routingContext: 100
      trafficMode: loadshare
      # The STP's own point code first, then those of the switches behind it.
      pointCodes: [2-200-1, 2-210-1]
      # The switches' global titles. Anything else is refused.
      globalTitlePrefixes: ["+99901"]
    - name: stp-2
      addresses: [10.200.1.11, 10.200.2.11]
      routingContext: 100
      trafficMode: loadshare
      pointCodes: [2-200-2, 2-210-1]
      globalTitlePrefixes: ["+99901"]

# What an edge does on its own while Lambda or the table cannot be reached.
fallback:
  handling: release # or continue, which lets new calls through unchecked
  emergencySeconds: 300 # how much longer a running call may last

concurrency:
  # Warm copies of the signalling function. A new account's Lambda quota may allow only 0.
  provisioned: 5

alarms:
  emails: [noc@example.com] # each must confirm its subscription
