ARG BASE
FROM $BASE
RUN rm -r /usr/local/man
COPY local /usr/local
ENV PATH=/usr/local/bin:/usr/local/sbin:/usr/sbin:/usr/bin:/sbin:/bin PIP_CERT=/etc/ssl/certs/ca-certificates.crt
CMD ["python3"]
