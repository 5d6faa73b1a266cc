apiVersion: 1

providers:
  - name: WindGuard
    folder: WindGuard
    type: file
    options:
      path: /var/lib/grafana/dashboards/windguard
