# Grafana fills in the variables from its own environment.
apiVersion: 1

datasources:
  - name: WindGuard fleet
    uid: windguard-fleet
    type: postgres
    url: $WINDGUARD_DB_ADDRESS
    user: grafana
    secureJsonData:
      password: $WINDGUARD_DB_PASSWORD
    jsonData:
      database: $WINDGUARD_DB_NAME
      sslmode: require
      postgresVersion: 1500
